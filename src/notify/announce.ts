import type { Arrival, Progress } from "../mail/mailbox.js";
import { announcedAmong, claimMails, saveCursor } from "../store/mails.js";
import { type Announcement, queueMails } from "../store/outbox.js";
import type { Store } from "../store/store.js";
import type { Audience } from "./audience.js";
import { MOST_POSTED_SINGLY } from "./compose.js";

/** Moves a folder's cursor and queues its new mail for everyone, in one transaction. */
export async function announce(
  { store, audience }: { readonly store: Store; readonly audience: Audience },
  mailbox: string,
  { folder, cursor, arrivals, old }: Progress,
): Promise<void> {
  const identities = arrivals.map(({ ref }) => ref.identity);
  const known = await store.transaction((tx) => announcedAmong(tx, mailbox, identities));
  const fresh = await read(arrivals.filter(({ ref }) => !known.has(ref.identity)));

  await store.transaction(async (tx) => {
    await claimMails(tx, old);
    // Another folder's watcher may have claimed the same mail while this one was reading it.
    const claimed = await claimMails(
      tx,
      fresh.map(({ ref }) => ref),
    );
    const mails = fresh.flatMap(({ ref, mail, horizon }) => {
      const mailId = claimed.get(ref.identity);
      claimed.delete(ref.identity);
      return mailId === undefined ? [] : [{ mailId, mail, horizon }];
    });
    for (const conversation of audience.conversationsOf(mailbox)) {
      await queueMails(tx, conversation, mailbox, mails);
    }
    await saveCursor(tx, mailbox, folder, cursor);
  });
}

/** Mail in a crowd gets one line, so its text is not fetched. */
async function read(arrivals: readonly Arrival[]): Promise<(Announcement & Pick<Arrival, "ref">)[]> {
  const isCrowd = arrivals.length > MOST_POSTED_SINGLY;
  const mails = [];
  for (const { ref, horizon, headline, summary } of arrivals) {
    mails.push({ ref, horizon, mail: await (isCrowd ? headline() : summary()) });
  }
  return mails;
}
