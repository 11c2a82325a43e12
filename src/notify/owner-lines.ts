import type { QueuedMail } from "../store/outbox.js";
import type { Tx } from "../store/store.js";
import { threadTicket } from "../store/tickets.js";
import type { Destination } from "../xmpp/message.js";
import type { Notifier } from "./notifier.js";

/** Says who has claimed the thread of a follow-up. */
export async function ownerLines(
  { tx, notifier, ...destination }: Destination & { readonly tx: Tx; readonly notifier: Notifier },
  { mailId, mail }: QueuedMail,
): Promise<string[]> {
  const { owner } = (mail.references?.length && (await threadTicket(tx, mailId))) || {};
  if (!owner) return [];
  return [
    `👀 ${owner === destination.to ? "You" : notifier.chat.nameOf(destination, owner)} claimed this thread.`,
  ];
}
