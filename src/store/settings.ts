import type { Tx } from "./store.js";

/** Where the key for secrets is kept when processes have no folder in common. */
export const SHARED_KEY = "secret key";

export async function readSetting({ db }: Pick<Tx, "db">, name: string): Promise<string | undefined> {
  return (await db.selectFrom("settings").select("value").where("name", "=", name).executeTakeFirst())?.value;
}

/** Of several processes, the first decides. */
export async function settle({ db }: Pick<Tx, "db">, name: string, value: string): Promise<string> {
  await db
    .insertInto("settings")
    .values({ name, value })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return (await readSetting({ db }, name)) ?? value;
}
