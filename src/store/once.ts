// Things that must happen once only.
import type { Tx } from "./store.js";

/** True if this command has not been taken within `memoryMs`, and so is now the caller's to run. */
export async function takeCommand({ db }: Tx, key: string, memoryMs: number): Promise<boolean> {
  const taken_at = Date.now();
  const row = await db
    .insertInto("commands")
    .values({ key, taken_at })
    .onConflict((conflict) =>
      conflict
        .column("key")
        .doUpdateSet({ taken_at })
        .where("commands.taken_at", "<", taken_at - memoryMs),
    )
    .returning("key")
    .executeTakeFirst();
  return row !== undefined;
}

export async function releaseCommands({ db }: Tx, keys: readonly string[]): Promise<void> {
  if (keys.length > 0) await db.deleteFrom("commands").where("key", "in", keys).execute();
}

export async function whoWasTold({ db }: Tx, topic: string): Promise<string[]> {
  const rows = await db.selectFrom("told").select("conversation").where("topic", "=", topic).execute();
  return rows.map(({ conversation }) => conversation);
}

/** True if the conversation had not been told yet. */
export async function markTold({ db }: Tx, topic: string, conversation: string): Promise<boolean> {
  const row = await db
    .insertInto("told")
    .values({ topic, conversation, told_at: Date.now() })
    .onConflict((conflict) => conflict.doNothing())
    .returning("topic")
    .executeTakeFirst();
  return row !== undefined;
}

/** Closes a topic, and returns who had been told of it. */
export async function forgetTold({ db }: Tx, topic: string): Promise<string[]> {
  const rows = await db.deleteFrom("told").where("topic", "=", topic).returning("conversation").execute();
  return rows.map(({ conversation }) => conversation);
}
