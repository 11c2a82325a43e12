// Each person has one draft in each conversation.

import type { Tx } from "./store.js";
import { hashOfId } from "./threads.js";

export interface Writer {
  readonly conversation: string;
  readonly author: string;
}

export interface SentRecord extends Writer {
  /** The mail that it answered or forwarded. */
  readonly mailId: number | null;
  readonly sentAt: number;
}

/** `content` is JSON. */
export async function saveDraft(
  { db }: Tx,
  { conversation, author }: Writer,
  content: string,
): Promise<void> {
  const columns = { content, sending: 0, saved_at: Date.now() };
  await db
    .insertInto("drafts")
    .values({ conversation, author, ...columns })
    .onConflict((conflict) => conflict.columns(["conversation", "author"]).doUpdateSet(columns))
    .execute();
}

export function draftsIn(
  { db }: Tx,
  conversation: string,
): Promise<{ author: string; content: string; sending: number }[]> {
  return db
    .selectFrom("drafts")
    .select(["author", "content", "sending"])
    .where("conversation", "=", conversation)
    .execute();
}

/** True if there was one. */
export async function dropDraft({ db }: Tx, { conversation, author }: Writer): Promise<boolean> {
  const result = await db
    .deleteFrom("drafts")
    .where("conversation", "=", conversation)
    .where("author", "=", author)
    .executeTakeFirst();
  return result.numDeletedRows > 0;
}

/** From here on the draft is never sent again, unless it is saved anew. */
export async function markSending(
  { db }: Tx,
  writer: Writer,
  mailbox: string,
  messageId: string,
  mailId: number | null,
): Promise<void> {
  const { conversation, author } = writer;
  await db
    .updateTable("drafts")
    .set({ sending: 1 })
    .where("conversation", "=", conversation)
    .where("author", "=", author)
    .execute();
  await db
    .insertInto("sent")
    .values({
      message_key: hashOfId(messageId),
      mailbox,
      conversation,
      author,
      mail_id: mailId,
      sent_at: Date.now(),
    })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** Removes and returns the drafts that a crash caught on their way out. */
export function takeInterrupted({ db }: Tx): Promise<(Writer & { content: string })[]> {
  return db
    .deleteFrom("drafts")
    .where("sending", "=", 1)
    .returning(["conversation", "author", "content"])
    .execute();
}

export function findSent({ db }: Tx, mailbox: string, messageId: string): Promise<SentRecord | undefined> {
  return db
    .selectFrom("sent")
    .select(["conversation", "author", "mail_id as mailId", "sent_at as sentAt"])
    .where("message_key", "=", hashOfId(messageId))
    .where("mailbox", "=", mailbox)
    .executeTakeFirst();
}
