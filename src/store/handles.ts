// Which mails each of the bot's messages showed, for replies and reactions to it.
import { Bell } from "../common/timing.js";
import { readPost } from "./posts.js";
import type { Store, Tx } from "./store.js";

const CONFIRMATION_WAIT_MS = 10_000;

export async function saveHandle(
  { db }: Tx,
  conversation: string,
  handle: string,
  mailIds: readonly number[],
): Promise<void> {
  if (mailIds.length === 0) return;
  const known = await db.selectFrom("mails").select("id").where("id", "in", mailIds).execute();
  const rows = known.map(({ id }) => ({
    conversation,
    handle,
    mail_id: id,
    shared: Number(mailIds.length > 1),
    posted_at: Date.now(),
  }));
  if (rows.length > 0)
    await db
      .insertInto("handles")
      .values(rows)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
}

/** A reader can answer a post before the bot learns that it arrived, so one that is under way is waited for. */
export async function numbersBehind(store: Store, conversation: string, handle: string): Promise<number[]> {
  const posted = new Bell();
  const ring = (name: string): void => void (name === conversation && posted.ring());
  store.on("posted", ring);
  try {
    const settled = await store.transaction(async (tx) => {
      const isUnderWay = (await readPost(tx, conversation))?.mailIds?.length;
      const numbers = await savedNumbers(tx, conversation, handle);
      return numbers.length === 0 && isUnderWay ? undefined : numbers;
    });
    if (settled) return settled;
    await posted.wait(CONFIRMATION_WAIT_MS, store.lost);
    return await store.transaction((tx) => savedNumbers(tx, conversation, handle));
  } finally {
    store.off("posted", ring);
  }
}

async function savedNumbers({ db }: Tx, conversation: string, handle: string): Promise<number[]> {
  const rows = await db
    .selectFrom("handles")
    .innerJoin("numbers", (join) =>
      join
        .onRef("numbers.mail_id", "=", "handles.mail_id")
        .onRef("numbers.conversation", "=", "handles.conversation"),
    )
    .select("number")
    .where("handles.conversation", "=", conversation)
    .where("handle", "=", handle)
    .orderBy("number")
    .execute();
  return rows.map(({ number }) => number);
}

/** Of the latest message about just one of these mails. */
export async function latestHandle(
  { db }: Tx,
  conversation: string,
  mailIds: readonly number[],
): Promise<string | undefined> {
  const row = await db
    .selectFrom("handles")
    .select("handle")
    .where("mail_id", "in", mailIds)
    .where("conversation", "=", conversation)
    .where("shared", "=", 0)
    .orderBy("posted_at", "desc")
    .limit(1)
    .executeTakeFirst();
  return row?.handle;
}
