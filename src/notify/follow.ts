import { messageOf } from "../common/problem.js";
import { Bell, pause } from "../common/timing.js";
import type { Corrections } from "./corrections.js";
import type { Notifier } from "./notifier.js";
import { UnreadStatus } from "./unread.js";

/** Lets changes gather, and keeps this work out of a new mail's way. */
const SETTLE_MS = 400;
const IDLE_MS = 3_600_000;

/** Has the chat show what happens to mail in other programs, until the signal is aborted. */
export async function followChanges(
  { store, chat, audience, mailboxes, log }: Notifier,
  corrections: Corrections,
  signal: AbortSignal,
): Promise<void> {
  const status = new UnreadStatus(chat, audience);
  const changed = new Set<string>();
  const bell = new Bell();
  const note = (name: string): void => {
    changed.add(name);
    bell.ring();
  };
  const greet = (conversation: string): void => status.showAgain(conversation).forEach(note);
  store.on("changed", note);
  chat.on("presence", greet).on("reachable", (jid) => audience.destination(jid).isRoom && greet(jid));

  while (!signal.aborted) {
    await bell.wait(IDLE_MS, signal);
    await pause(SETTLE_MS, signal);
    for (const name of [...changed]) {
      changed.delete(name);
      const mailbox = mailboxes.get(name);
      if (!mailbox || signal.aborted) continue;
      // An outage is reported by the mailbox's watcher.
      await Promise.all([status.recount(mailbox), corrections.review(mailbox)]).catch((error: unknown) =>
        log.debug(messageOf(error)),
      );
    }
  }
}
