import { messageOf } from "../common/problem.js";
import { Bell } from "../common/timing.js";
import { counted } from "../common/wording.js";
import type { MailRef } from "../mail/results.js";
import { summarize } from "../message/summarize.js";
import { numberOf } from "../store/numbers.js";
import { queueTexts } from "../store/outbox.js";
import { dropReminder, nextReminders, type Reminder, setReminder } from "../store/reminders.js";
import { threadTicket, ticketOf } from "../store/tickets.js";
import { typed } from "./audience.js";
import { isWaiting, lookUp } from "./look-up.js";
import type { Notifier } from "./notifier.js";
import { isPaused } from "./schedule.js";
import { mailLine, notification } from "./wording.js";

/** Also bounds how late a reminder is after the clock was set. */
const LONGEST_SLEEP_MS = 60_000;
const RETRY_MS = 30_000;
const AT_ONCE = 200;
const MOST_LISTED = 20;

type Due = Reminder & MailRef;

/** Shows mail again when its time comes, until the signal is aborted. */
export async function remind(notifier: Notifier, signal: AbortSignal): Promise<void> {
  const { store, log } = notifier;
  const bell = new Bell();
  const ring = (): void => bell.ring();
  store.on("reminder", ring);
  while (!signal.aborted) {
    let waitMs = RETRY_MS;
    try {
      const [next, ...later] = await store.transaction((tx) => nextReminders(tx, AT_ONCE));
      waitMs = Math.min(LONGEST_SLEEP_MS, (next?.dueAt ?? Number.POSITIVE_INFINITY) - Date.now());
      if (next && waitMs <= 0) {
        // Those of one burst are due within moments of each other.
        const alike = later.filter(
          ({ kind, conversation, dueAt }) =>
            kind === "unclaimed" && conversation === next.conversation && dueAt < Date.now() + 1_000,
        );
        await (next.kind === "snooze"
          ? showSnoozed(notifier, next).catch(() => postpone(notifier, [next]))
          : showUnclaimed(notifier, next.conversation, [next, ...alike]));
      }
    } catch (error) {
      log.warn(messageOf(error));
      waitMs = RETRY_MS;
    }
    if (waitMs > 0) await bell.wait(waitMs, signal);
  }
  store.off("reminder", ring);
}

function postpone({ store }: Notifier, reminders: readonly Due[]): Promise<void> {
  return store.transaction(async (tx) => {
    const dueAt = Date.now() + RETRY_MS;
    for (const reminder of reminders) await setReminder(tx, reminder, dueAt);
  });
}

async function showSnoozed({ store, audience, mailboxes }: Notifier, reminder: Due): Promise<void> {
  const { conversation, mailId, mailbox } = reminder;
  const source = audience.hearsOf(conversation, mailbox) ? mailboxes.get(mailbox) : undefined;
  const summary = await source?.read(reminder, (mail) => summarize(mail.source, "preview"));
  await store.transaction(async (tx) => {
    const number = await numberOf(tx, conversation, mailId);
    if (!(await dropReminder(tx, reminder)) || !source || !number) return;
    const body = summary
      ? `${notification(summary, { ...(await audience.preferences(tx, conversation)), number, mailbox })}\n⏰ Back from snooze.`
      : `⏰ #${number} was snoozed until now, but is no longer in the mailbox.`;
    await queueTexts(tx, conversation, [{ body, mailIds: [mailId] }], mailbox);
  });
}

async function showUnclaimed(
  notifier: Notifier,
  conversation: string,
  reminders: readonly Due[],
): Promise<void> {
  const { store, chat, audience } = notifier;
  const preferences = await store.transaction((tx) => audience.preferences(tx, conversation));
  if (isPaused(chat, conversation, preferences)) return postpone(notifier, reminders);
  const mails = await lookUp(notifier, reminders);
  if (
    mails.some(({ now }) => now === "unknown") &&
    mails.every(({ mailbox }) => audience.hearsOf(conversation, mailbox))
  ) {
    return postpone(notifier, reminders);
  }
  await store.transaction(async (tx) => {
    const waiting = [];
    for (const { now, ...reminder } of mails) {
      const { mailId, mailbox } = reminder;
      const [ticket, number] = [await ticketOf(tx, mailId), await numberOf(tx, conversation, mailId)];
      const isTaken = ticket?.done || ticket?.answered_by || (await threadTicket(tx, mailId))?.done === 0;
      const isWanted =
        (await dropReminder(tx, reminder)) &&
        preferences.remindAfterMs &&
        audience.hearsOf(conversation, mailbox);
      if (!isWanted || isTaken || !number || typeof now === "string" || !isWaiting(now)) continue;
      waiting.push({
        mailId,
        mailbox,
        line: preferences.privacy === "count" ? `#${number}` : mailLine(now.headline, number),
      });
    }
    const listed = waiting.slice(0, MOST_LISTED);
    const body = [
      `⏰ Nobody has claimed ${counted(waiting.length, "mail")}:`,
      ...listed.map(({ line }) => line),
      `Say ${typed(audience.destination(conversation), "claim N")}, or react with 👀.`,
    ].join("\n");
    if (listed[0])
      await queueTexts(
        tx,
        conversation,
        [{ body, mailIds: listed.map(({ mailId }) => mailId) }],
        listed[0].mailbox,
      );
  });
}
