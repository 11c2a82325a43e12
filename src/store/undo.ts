import type { Writer } from "./drafts.js";
import type { Tx } from "./store.js";

/** `steps` is JSON. */
export async function pushUndo({ db }: Tx, { conversation, author }: Writer, steps: string): Promise<void> {
  await db.insertInto("undo").values({ conversation, author, steps, done_at: Date.now() }).execute();
}

/** Removes and returns what takes back this person's last change here. */
export async function popUndo({ db }: Tx, { conversation, author }: Writer): Promise<string | undefined> {
  const row = await db
    .selectFrom("undo")
    .select(["id", "steps"])
    .where("conversation", "=", conversation)
    .where("author", "=", author)
    .orderBy("id", "desc")
    .limit(1)
    .executeTakeFirst();
  if (row) await db.deleteFrom("undo").where("id", "=", row.id).execute();
  return row?.steps;
}
