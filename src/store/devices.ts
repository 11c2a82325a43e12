import type { Tx } from "./store.js";
import type { Tables } from "./tables.js";

export type Device = Tables["devices"];
export type DeviceName = Pick<Device, "jid" | "id">;

export function readDevices({ db }: Tx, jids: readonly string[]): Promise<Device[]> {
  return db.selectFrom("devices").selectAll().where("jid", "in", jids).orderBy("id").execute();
}

export async function saveDevice({ db }: Tx, device: Device): Promise<void> {
  await db
    .insertInto("devices")
    .values(device)
    .onConflict((conflict) => conflict.columns(["jid", "id"]).doUpdateSet(device))
    .execute();
}

/** Without an identity, for all of that person's devices. */
export async function setTrust(
  { db }: Tx,
  jid: string,
  identity: string | undefined,
  trust: Device["trust"],
): Promise<void> {
  const query = db.updateTable("devices").set({ trust }).where("jid", "=", jid);
  await (identity ? query.where("identity", "=", identity) : query).execute();
}
