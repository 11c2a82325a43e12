// Mail that is to be shown again later.
import type { MailKey } from "./mails.js";
import type { Tx } from "./store.js";

type ReminderKind = "snooze" | "unclaimed";

export interface Reminder {
  readonly conversation: string;
  readonly mailId: number;
  readonly kind: ReminderKind;
}

export async function setReminder(
  { db, notify }: Tx,
  { conversation, mailId, kind }: Reminder,
  due_at: number,
): Promise<void> {
  await db
    .insertInto("reminders")
    .values({ conversation, mail_id: mailId, kind, due_at })
    .onConflict((conflict) => conflict.columns(["mail_id", "conversation", "kind"]).doUpdateSet({ due_at }))
    .execute();
  notify("reminder", conversation);
}

/** True if it was set. */
export async function dropReminder({ db }: Tx, { conversation, mailId, kind }: Reminder): Promise<boolean> {
  const result = await db
    .deleteFrom("reminders")
    .where("mail_id", "=", mailId)
    .where("conversation", "=", conversation)
    .where("kind", "=", kind)
    .executeTakeFirst();
  return result.numDeletedRows > 0;
}

/** Soonest first. */
export function nextReminders(
  { db }: Tx,
  limit: number,
): Promise<(Reminder & MailKey & { readonly dueAt: number })[]> {
  return db
    .selectFrom("reminders")
    .innerJoin("mails", "mails.id", "reminders.mail_id")
    .select([
      "conversation",
      "mail_id as mailId",
      "kind",
      "due_at as dueAt",
      "mailbox",
      "identity",
      "location",
    ])
    .orderBy("due_at")
    .orderBy("mail_id")
    .limit(limit)
    .execute();
}
