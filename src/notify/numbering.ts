// What follows from showing a conversation mail that was in its outbox.
import { extendHorizons } from "../store/horizons.js";
import { planNumbers, saveNumbers } from "../store/numbers.js";
import { dequeue, type QueuedMail } from "../store/outbox.js";
import type { Preferences } from "../store/preferences.js";
import { setReminder } from "../store/reminders.js";
import type { Tx } from "../store/store.js";

export function idsOf(mails: readonly QueuedMail[]): number[] {
  return mails.map(({ mailId }) => mailId);
}

/** Takes mails off the outbox, and returns their numbers. */
export async function take(
  tx: Tx,
  conversation: string,
  mails: readonly QueuedMail[],
  { remindAfterMs }: Preferences,
): Promise<number[]> {
  const numbers = await planNumbers(tx, conversation, idsOf(mails));
  await saveNumbers(tx, conversation, numbers);
  await dismiss(tx, conversation, mails);
  for (const { mailId } of remindAfterMs ? mails : []) {
    await setReminder(tx, { conversation, mailId, kind: "unclaimed" }, Date.now() + (remindAfterMs ?? 0));
  }
  return mails.map(({ mailId }) => numbers.get(mailId) ?? 0);
}

/** The same for mail that is only counted. */
export async function dismiss(tx: Tx, conversation: string, mails: readonly QueuedMail[]): Promise<void> {
  for (const mailbox of new Set(mails.map((mail) => mail.mailbox))) {
    const horizons = mails.filter((mail) => mail.mailbox === mailbox).map(({ horizon }) => horizon);
    await extendHorizons(tx, conversation, mailbox, horizons);
  }
  await dequeue(tx, mails);
}
