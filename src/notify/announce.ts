import { createHash } from "node:crypto";
import { counted } from "../common/wording.js";
import type { Arrival, Progress } from "../mail/mailbox.js";
import { isMailAddress } from "../message/address-book.js";
import type { Headline } from "../message/summary.js";
import { saveContacts } from "../store/contacts.js";
import { findSent } from "../store/drafts.js";
import { saveFragment } from "../store/fragments.js";
import { announcedAmong, claimMails, noteArrival, saveCursor } from "../store/mails.js";
import { type Announcement, queueMails, queueTexts } from "../store/outbox.js";
import type { Tx } from "../store/store.js";
import { threadMail } from "../store/threads.js";
import { MOST_POSTED_SINGLY } from "./compose.js";
import type { Notifier } from "./notifier.js";
import { type Routes, Rules } from "./rules.js";

type Routed = Announcement & { readonly routes: Routes };

/** Moves a folder's cursor and queues its new mail for everyone, in one transaction. True if a fragment came.
 * Nothing is written once `turn` is aborted, as another watcher may have the mailbox by then. */
export async function announce(
  notifier: Notifier,
  mailbox: string,
  { folder, cursor, arrivals, old, matching, unlisted = 0 }: Progress,
  turn: AbortSignal,
): Promise<boolean> {
  const { store } = notifier;
  const identities = arrivals.map(({ ref }) => ref.identity);
  const known =
    identities.length > 0
      ? await store.transaction((tx) => announcedAmong(tx, mailbox, identities))
      : new Set();
  const fresh = await read(
    arrivals.filter(({ ref }) => !known.has(ref.identity)),
    new Rules(notifier, mailbox, matching),
  );

  await store.transaction(
    async (tx) => {
      turn.throwIfAborted();
      await claimMails(tx, old);
      // Another folder's watcher may have claimed the same mail while this one was reading it.
      const claimed = await claimMails(
        tx,
        fresh.map(({ ref }) => ref),
      );
      const mails = fresh.flatMap(({ ref, ...rest }) => {
        const mailId = claimed.get(ref.identity);
        claimed.delete(ref.identity);
        return mailId === undefined ? [] : [{ mailId, ...rest }];
      });
      for (const { mailId, routes: _, ...pending } of mails) {
        const { fragment, from } = pending.mail;
        if (!fragment) continue;
        // With the sender in it, nobody else can slip a piece in.
        const series = createHash("sha256")
          .update(JSON.stringify([mailbox, from.address.toLowerCase(), fragment.id]))
          .digest("base64url");
        await saveFragment(tx, { mailId, series, number: fragment.number, total: fragment.total, pending });
      }
      await queueForAll(
        tx,
        mailbox,
        mails.filter(({ mail }) => !mail.fragment),
      );
      for (const conversation of unlisted > 0 ? notifier.audience.conversationsOf(mailbox) : []) {
        const text = `📬 At least ${counted(unlisted, "more new mail")} than the server would list · ${mailbox}`;
        await queueTexts(tx, conversation, [text], mailbox);
      }
      await saveCursor(tx, mailbox, folder, cursor);
    },
    { isRepeatable: true },
  );
  return fresh.some(({ mail }) => mail.fragment);
}

export async function queueForAll(
  tx: Tx,
  mailbox: string,
  mails: readonly (Routed & { readonly mailId: number })[],
): Promise<void> {
  const linked = [];
  for (const { mailId, mail, ...rest } of mails) {
    const reportedId = "kind" in mail && mail.original?.messageId;
    const about = reportedId ? await findSent(tx, mailbox, reportedId) : undefined;
    await threadMail(tx, mailbox, mailId, mail, about?.mailId);
    await noteArrival(tx, mailId, mail.from.address.toLowerCase(), rest.receivedAt);
    linked.push({ mailId, mail, about, ...rest });
  }
  await saveContacts(
    tx,
    mailbox,
    mails.flatMap(({ mail }) => (isCorrespondent(mail) ? mail.from : [])),
    "sender",
  );
  for (const conversation of new Set(mails.flatMap(({ routes }) => [...routes.keys()]))) {
    const owed = linked.flatMap(({ routes, ...rest }) => {
      const action = routes.get(conversation);
      return action ? { ...rest, action } : [];
    });
    await queueMails(tx, conversation, mailbox, owed);
  }
}

function isCorrespondent({ from, warnings }: Headline): boolean {
  return (
    !warnings &&
    isMailAddress(from.address) &&
    !/no.?reply|do.?not.?reply|daemon|^postmaster@|bounce/i.test(from.address)
  );
}

/** Mail in a crowd gets one line, so its text is not fetched. */
async function read(arrivals: readonly Arrival[], rules: Rules): Promise<(Routed & Pick<Arrival, "ref">)[]> {
  const isCrowd = arrivals.length > MOST_POSTED_SINGLY;
  const mails = [];
  for (const { ref, horizon, receivedAt, headline, summary } of arrivals) {
    const routes = await rules.routes(ref.identity);
    const mail = await (isCrowd ? headline() : summary());
    mails.push({ ref, horizon, receivedAt: Math.min(Date.now(), receivedAt.getTime()), routes, mail });
  }
  return mails;
}
