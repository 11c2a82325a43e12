import type { Logger } from "pino";
import { messageOf } from "../common/problem.js";
import { Bell } from "../common/timing.js";
import type { Mailbox } from "../mail/mailbox.js";
import type { MailRef } from "../mail/results.js";
import { summarize } from "../message/summarize.js";
import { numberOf } from "../store/numbers.js";
import { queueTexts } from "../store/outbox.js";
import { dropReminder, nextReminders, type Reminder, setReminder } from "../store/reminders.js";
import type { Announcer } from "./announce.js";
import { notification } from "./wording.js";

/** Also bounds how late a reminder is after the clock was set. */
const LONGEST_SLEEP_MS = 60_000;
const RETRY_MS = 30_000;

type Reminders = Announcer & { readonly mailboxes: ReadonlyMap<string, Mailbox>; readonly log: Logger };

/** Shows mail again when its time comes, until the signal is aborted. */
export async function remind(services: Reminders, signal: AbortSignal): Promise<void> {
  const { store, log } = services;
  const bell = new Bell();
  store.on("reminder", () => bell.ring());
  while (!signal.aborted) {
    let waitMs = RETRY_MS;
    try {
      const [next] = await store.transaction((tx) => nextReminders(tx, 1));
      waitMs = Math.min(LONGEST_SLEEP_MS, (next?.dueAt ?? Number.POSITIVE_INFINITY) - Date.now());
      if (next && waitMs <= 0) {
        await show(services, next).catch(() =>
          store.transaction((tx) => setReminder(tx, next, Date.now() + RETRY_MS)),
        );
      }
    } catch (error) {
      log.warn(messageOf(error));
      waitMs = RETRY_MS;
    }
    if (waitMs > 0) await bell.wait(waitMs, signal);
  }
}

async function show({ store, audience, mailboxes }: Reminders, reminder: Reminder & MailRef): Promise<void> {
  const { conversation, mailId, mailbox } = reminder;
  const source = audience.mailboxesOf(conversation).includes(mailbox) ? mailboxes.get(mailbox) : undefined;
  const summary = await source?.read(reminder, (mail) => summarize(mail.source, "preview"));
  await store.transaction(async (tx) => {
    const number = await numberOf(tx, conversation, mailId);
    if (!(await dropReminder(tx, reminder)) || !source || !number) return;
    const body = summary
      ? `${notification(summary, { number, mailbox })}\n⏰ Back from snooze.`
      : `⏰ #${number} was snoozed until now, but is no longer in the mailbox.`;
    await queueTexts(tx, conversation, [{ body, mailIds: [mailId] }], mailbox);
  });
}
