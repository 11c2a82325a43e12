import { createHash } from "node:crypto";
import type { Headline } from "../message/summary.js";
import type { Tx } from "./store.js";

/** Message ids are kept only as hashes, as they may hold names. */
export function hashOfId(messageId: string): string {
  return createHash("sha256")
    .update(messageId.replace(/[<>\s]/g, ""))
    .digest("base64url")
    .slice(0, 16);
}

/** Puts a mail in the thread of any known mail that it refers to. `parentId` is a mail known to be its parent. */
export async function threadMail(
  { db }: Tx,
  mailbox: string,
  mailId: number,
  { messageId, references = [] }: Pick<Headline, "messageId" | "references">,
  parentId: number | null = null,
): Promise<void> {
  const keys = references.map(hashOfId);
  const message_key = messageId ? hashOfId(messageId) : null;
  const relative =
    keys.length > 0 || parentId !== null
      ? await db
          .selectFrom("mails")
          .select("thread")
          .where("mailbox", "=", mailbox)
          .$if(parentId === null, (query) => query.where("message_key", "in", keys))
          .$if(parentId !== null, (query) => query.where("id", "=", parentId))
          .executeTakeFirst()
      : undefined;
  const thread = relative?.thread ?? keys[0] ?? message_key;
  await db.updateTable("mails").set({ message_key, thread }).where("id", "=", mailId).execute();
}

/** The ids of the mails in a mail's thread, itself included. */
export async function threadMates({ db }: Tx, mailId: number): Promise<number[]> {
  const rows = await db
    .selectFrom("mails as own")
    .innerJoin("mails as mate", (join) =>
      join.onRef("mate.thread", "=", "own.thread").onRef("mate.mailbox", "=", "own.mailbox"),
    )
    .select("mate.id")
    .where("own.id", "=", mailId)
    .orderBy("mate.id", "desc")
    .limit(500)
    .execute();
  return [...new Set([mailId, ...rows.map(({ id }) => id)])];
}
