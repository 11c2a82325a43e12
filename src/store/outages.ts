// Why a mailbox is down, for the process that holds the chat and does not watch it.
import type { Tx } from "./store.js";
import type { Tables } from "./tables.js";

export async function saveOutage(
  { db }: Tx,
  mailbox: string,
  outage: Omit<Tables["outages"], "mailbox"> | undefined,
): Promise<void> {
  await db.deleteFrom("outages").where("mailbox", "=", mailbox).execute();
  if (outage)
    await db
      .insertInto("outages")
      .values({ mailbox, ...outage })
      .execute();
}

export function readOutages({ db }: Tx): Promise<Tables["outages"][]> {
  return db.selectFrom("outages").selectAll().execute();
}
