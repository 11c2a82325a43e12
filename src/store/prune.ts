import type { Tx } from "./store.js";

/** A mail's number works, and the mail is known when it moves, until this many newer ones have been met. */
const MAILS_KEPT_PER_MAILBOX = 50_000;
const LEARNED_CONTACTS_KEPT = 100_000;
const DAY_MS = 24 * 3_600_000;
export const COMMANDS_KEPT_MS = 7 * DAY_MS;

/** Keeps the database from growing without bound. Mail that is still owed to someone stays. */
export async function prune({ db }: Tx, mailsKept: number = MAILS_KEPT_PER_MAILBOX): Promise<void> {
  await db
    .deleteFrom("commands")
    .where("taken_at", "<", Date.now() - COMMANDS_KEPT_MS)
    .execute();
  await db
    .deleteFrom("undo")
    .where("done_at", "<", Date.now() - DAY_MS)
    .execute();
  await db
    .deleteFrom("drafts")
    .where("saved_at", "<", Date.now() - 7 * DAY_MS)
    .execute();
  await db
    .deleteFrom("sent")
    .where("sent_at", "<", Date.now() - 90 * DAY_MS)
    .execute();
  const senders = db.selectFrom("contacts").select("touched_at").where("trust", "=", 0);
  const oldestKept = senders.orderBy("touched_at", "desc").limit(1).offset(LEARNED_CONTACTS_KEPT);
  await db.deleteFrom("contacts").where("trust", "=", 0).where("touched_at", "<", oldestKept).execute();
  const crowded = await db
    .selectFrom("mails")
    .select((row) => ["mailbox", row.fn.countAll<number>().as("count")])
    .groupBy("mailbox")
    .having((row) => row.fn.countAll(), ">", mailsKept)
    .execute();
  for (const { mailbox, count } of crowded) {
    const oldest = db
      .selectFrom("mails")
      .select("id")
      .where("mailbox", "=", mailbox)
      .orderBy("touched_at")
      .orderBy("id")
      .limit(count - mailsKept);
    const owed = db.selectFrom("outbox").select("mail_id").where("mail_id", "is not", null);
    await db
      .deleteFrom("mails")
      .where("id", "in", oldest)
      .where("id", "not in", owed)
      .where("id", "not in", db.selectFrom("reminders").select("mail_id"))
      .execute();
  }
}
