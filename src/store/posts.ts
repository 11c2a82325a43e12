import { randomBytes } from "node:crypto";
import type { Envelope } from "../ratchet/envelope.js";
import type { DeviceName } from "./devices.js";
import type { Tx } from "./store.js";

/** A message of the bot's. Stored as JSON. */
export interface Content {
  readonly body: string;
  readonly isLink?: boolean | undefined;
  readonly replaces?: string | undefined;
  readonly replyTo?: string | undefined;
  /** The mails that it shows, which a reply or a reaction to it then means. */
  readonly mailIds?: readonly number[] | undefined;
  /** It is one mail's notification, and may be corrected as that mail is dealt with. */
  readonly isNotice?: boolean | undefined;
  /** When the oldest new mail in it was queued. */
  readonly queuedAt?: number | undefined;
  /** It answers an encrypted message from this device. */
  readonly encryptFor?: DeviceName | undefined;
  /** The ciphertext, once it is a post. */
  readonly envelope?: Envelope | undefined;
}

export interface StoredPost extends Content {
  readonly id: string;
  readonly createdAt: number;
  readonly previousId?: string | undefined;
}

export interface Burst {
  /** When a batch of it was last made, or 0 if there is no burst. */
  readonly at: number;
  readonly listed: number;
}

export async function readPost({ db }: Tx, conversation: string): Promise<StoredPost | undefined> {
  const row = await db
    .selectFrom("posts")
    .leftJoin("conversations", "conversations.jid", "posts.conversation")
    .select(["id", "content", "created_at", "last_post_id"])
    .where("conversation", "=", conversation)
    .executeTakeFirst();
  if (!row) return undefined;
  const { id, content, created_at, last_post_id } = row;
  return {
    ...JSON.parse(content),
    id,
    createdAt: created_at,
    previousId: last_post_id ?? undefined,
  };
}

/** Gives a message its id, in place of any post that the conversation had. */
export async function sealPost({ db }: Tx, conversation: string, content: Content): Promise<StoredPost> {
  const id = randomBytes(12).toString("base64url");
  const columns = { id, content: JSON.stringify(content), created_at: Date.now() };
  await db
    .insertInto("posts")
    .values({ conversation, ...columns })
    .onConflict((conflict) => conflict.column("conversation").doUpdateSet(columns))
    .execute();
  return { ...content, id, createdAt: columns.created_at };
}

/** The post has arrived: its text goes, and its id stays as a landmark in the archive. */
export async function confirmPost({ db, notify }: Tx, conversation: string, id: string): Promise<void> {
  await db.deleteFrom("posts").where("conversation", "=", conversation).where("id", "=", id).execute();
  await db
    .insertInto("conversations")
    .values({ jid: conversation, last_post_id: id })
    .onConflict((conflict) => conflict.column("jid").doUpdateSet({ last_post_id: id }))
    .execute();
  notify("posted", conversation);
}

export async function conversationsWithPosts({ db }: Tx): Promise<string[]> {
  const rows = await db.selectFrom("posts").select("conversation").execute();
  return rows.map(({ conversation }) => conversation);
}

export async function readBurst({ db }: Tx, conversation: string): Promise<Burst> {
  const row = await db
    .selectFrom("conversations")
    .select(["burst_at as at", "burst_listed as listed"])
    .where("jid", "=", conversation)
    .executeTakeFirst();
  return row ?? { at: 0, listed: 0 };
}

export async function saveBurst({ db }: Tx, conversation: string, { at, listed }: Burst): Promise<void> {
  await db
    .updateTable("conversations")
    .set({ burst_at: at, burst_listed: listed })
    .where("jid", "=", conversation)
    .execute();
}

export async function dropPost({ db }: Tx, conversation: string): Promise<void> {
  await db.deleteFrom("posts").where("conversation", "=", conversation).execute();
}
