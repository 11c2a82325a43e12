import { sql } from "kysely";
import type { Headline, Summary } from "../message/summary.js";
import type { SentRecord } from "./drafts.js";
import type { StoredHorizon } from "./horizons.js";
import type { Content } from "./posts.js";
import type { Action } from "./preferences.js";
import type { Tx } from "./store.js";

/** Stored as JSON. Mail that came in a crowd has only its headline. */
export interface Announcement {
  readonly mail: Headline | Summary;
  readonly horizon: StoredHorizon;
  readonly receivedAt: number;
  /** The mail from chat that this bounce or receipt is about. */
  readonly about?: SentRecord | undefined;
}

export type QueuedAction = Exclude<Action, "ignore">;

export interface QueuedMail extends Announcement {
  readonly id: number;
  readonly mailId: number;
  readonly mailbox: string;
  readonly action: QueuedAction;
  readonly queuedAt: number;
}

export interface Backlog {
  readonly conversation: string;
  readonly mails: number;
  readonly held: number;
  readonly texts: number;
  /** When the oldest message that is not held was queued. */
  readonly since: number | null;
}

export async function queueMails(
  { db, notify }: Tx,
  conversation: string,
  mailbox: string,
  mails: readonly (Announcement & Pick<QueuedMail, "mailId" | "action">)[],
): Promise<void> {
  if (mails.length === 0) return;
  const queued_at = Date.now();
  const rows = mails.map(({ mailId, action, ...announcement }) => {
    return {
      conversation,
      mailbox,
      mail_id: mailId,
      action,
      content: JSON.stringify(announcement),
      queued_at,
    };
  });
  await db.insertInto("outbox").values(rows).execute();
  notify("mail", conversation);
}

/** Each text is one message. One about a mailbox is dropped if the conversation loses that mailbox. */
export async function queueTexts(
  { db, notify }: Tx,
  conversation: string,
  texts: readonly (string | Content)[],
  mailbox: string | null = null,
): Promise<void> {
  const queued_at = Date.now();
  for (const text of texts) {
    const content = JSON.stringify(typeof text === "string" ? { body: text } : text);
    await db.insertInto("outbox").values({ conversation, mailbox, content, queued_at }).execute();
  }
  notify("text", conversation);
}

/** The oldest text that waits; with `answersFirst`, the oldest answer to an encrypted message, if any. */
export async function firstText(
  { db }: Tx,
  conversation: string,
  answersFirst = false,
): Promise<{ id: number; content: Content } | undefined> {
  const row = await db
    .selectFrom("outbox")
    .select(["id", "content"])
    .where("mail_id", "is", null)
    .where("conversation", "=", conversation)
    .where("held", "=", 0)
    .$if(answersFirst, (query) => query.orderBy(sql`content like '%"encryptFor":{%'`, "desc"))
    .orderBy("id")
    .limit(1)
    .executeTakeFirst();
  return row && { id: row.id, content: JSON.parse(row.content) };
}

/** Oldest first. */
export async function queuedMails(
  { db }: Tx,
  conversation: string,
  limit: number,
  {
    held = false,
    actions = ["notify", "urgent", "digest"],
  }: { held?: boolean; actions?: readonly QueuedAction[] } = {},
): Promise<QueuedMail[]> {
  const rows = await db
    .selectFrom("outbox")
    .select(["id", "mailbox", "mail_id", "action", "content", "queued_at"])
    .where("conversation", "=", conversation)
    .where("held", "=", Number(held))
    .where("action", "in", actions)
    .orderBy("id")
    .limit(limit)
    .$narrowType<{ mailbox: string; mail_id: number; action: QueuedAction }>()
    .execute();
  return rows.map(({ id, mailbox, mail_id, action, content, queued_at }) => {
    const announcement: Announcement = JSON.parse(content);
    return { ...announcement, id, mailbox, mailId: mail_id, action, queuedAt: queued_at };
  });
}

/** Sets mail with these actions aside for a digest. */
export async function holdMails(
  { db, notify }: Tx,
  conversation: string,
  actions: readonly QueuedAction[],
): Promise<void> {
  const { numUpdatedRows } = await db
    .updateTable("outbox")
    .set({ held: 1 })
    .where("conversation", "=", conversation)
    .where("held", "=", 0)
    .where("action", "in", actions)
    .executeTakeFirst();
  if (numUpdatedRows > 0) notify("held", conversation);
}

export async function newestQueuedAt({ db }: Tx, conversation: string): Promise<number> {
  const row = await db
    .selectFrom("outbox")
    .select("queued_at")
    .where("conversation", "=", conversation)
    .where("held", "=", 0)
    .orderBy("id", "desc")
    .limit(1)
    .executeTakeFirst();
  return row?.queued_at ?? 0;
}

export async function dequeue({ db }: Tx, rows: readonly { readonly id: number }[]): Promise<void> {
  const ids = rows.map(({ id }) => id);
  await db.deleteFrom("outbox").where("id", "in", ids).execute();
}

export async function backlogs({ db }: Tx): Promise<Backlog[]> {
  return db
    .selectFrom("outbox")
    .select((row) => [
      "conversation",
      row.fn.count<number>("mail_id").as("mails"),
      row.fn.sum<number>("held").as("held"),
      sql<number>`count(*) - count(mail_id)`.as("texts"),
      sql<number | null>`min(case when held = 0 then queued_at end)`.as("since"),
    ])
    .groupBy("conversation")
    .execute();
}

/** Drops what waits for conversations that may no longer have it, and returns how many messages that was. */
export async function dropUnentitled(
  { db }: Tx,
  isEntitled: (conversation: string, mailbox: string | null) => boolean,
): Promise<number> {
  let dropped = 0;
  for (const { conversation, mailbox } of await db
    .selectFrom("outbox")
    .select(["conversation", "mailbox"])
    .distinct()
    .execute()) {
    if (isEntitled(conversation, mailbox)) continue;
    const { numDeletedRows } = await db
      .deleteFrom("outbox")
      .where("conversation", "=", conversation)
      .where("mailbox", mailbox === null ? "is" : "=", mailbox)
      .executeTakeFirstOrThrow();
    dropped += Number(numDeletedRows);
  }
  for (const { conversation } of await db.selectFrom("posts").select("conversation").execute()) {
    if (isEntitled(conversation, null)) continue;
    await db.deleteFrom("posts").where("conversation", "=", conversation).execute();
    dropped++;
  }
  return dropped;
}
