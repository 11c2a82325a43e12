import type { Arrival, Progress } from "../mail/mailbox.js";
import { isMailAddress } from "../message/address-book.js";
import type { Headline } from "../message/summary.js";
import { saveContacts } from "../store/contacts.js";
import { findSent } from "../store/drafts.js";
import { saveFragment } from "../store/fragments.js";
import { announcedAmong, claimMails, saveCursor } from "../store/mails.js";
import { type Announcement, queueMails } from "../store/outbox.js";
import type { Store, Tx } from "../store/store.js";
import { threadMail } from "../store/threads.js";
import type { Audience } from "./audience.js";
import { MOST_POSTED_SINGLY } from "./compose.js";

export interface Announcer {
  readonly store: Store;
  readonly audience: Audience;
}

/** Moves a folder's cursor and queues its new mail for everyone, in one transaction. True if a fragment came. */
export async function announce(
  announcer: Announcer,
  mailbox: string,
  { folder, cursor, arrivals, old }: Progress,
): Promise<boolean> {
  const { store } = announcer;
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
    for (const { mailId, ...pending } of mails) {
      const { fragment, from } = pending.mail;
      if (!fragment) continue;
      // With the sender in it, nobody else can slip a piece in.
      const series = JSON.stringify([mailbox, from.address.toLowerCase(), fragment.id]);
      await saveFragment(tx, { mailId, series, number: fragment.number, total: fragment.total, pending });
    }
    await queueForAll(
      tx,
      announcer,
      mailbox,
      mails.filter(({ mail }) => !mail.fragment),
    );
    await saveCursor(tx, mailbox, folder, cursor);
  });
  return fresh.some(({ mail }) => mail.fragment);
}

export async function queueForAll(
  tx: Tx,
  { audience }: Announcer,
  mailbox: string,
  mails: readonly (Announcement & { readonly mailId: number })[],
): Promise<void> {
  const linked = [];
  for (const { mailId, mail, horizon } of mails) {
    const reportedId = "kind" in mail && mail.original?.messageId;
    const about = reportedId ? await findSent(tx, mailbox, reportedId) : undefined;
    await threadMail(tx, mailbox, mailId, mail, about?.mailId);
    linked.push({ mailId, mail, horizon, about });
  }
  await saveContacts(
    tx,
    mailbox,
    mails.flatMap(({ mail }) => (isCorrespondent(mail) ? mail.from : [])),
    "sender",
  );
  for (const conversation of audience.conversationsOf(mailbox))
    await queueMails(tx, conversation, mailbox, linked);
}

function isCorrespondent({ from, warnings }: Headline): boolean {
  return (
    !warnings &&
    isMailAddress(from.address) &&
    !/no.?reply|do.?not.?reply|daemon|^postmaster@|bounce/i.test(from.address)
  );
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
