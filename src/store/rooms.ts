// What has been set for rooms from chat.
import type { Tx } from "./store.js";

/** Stored as JSON. */
export interface RoomChoices {
  /** It was created from chat, or joined by invitation. */
  readonly adopted?: boolean;
  /** By key. `over` is what the configuration said at the time; once it says otherwise, it wins. */
  readonly settings?: Readonly<
    Record<string, { readonly value: string; readonly over?: string | undefined }>
  >;
  /** Members in the configuration who were removed from chat. */
  readonly removed?: readonly string[];
  readonly links?: readonly { readonly mailbox: string; readonly by: string }[];
}

export async function readRooms({ db }: Tx): Promise<Map<string, RoomChoices>> {
  const rows = await db.selectFrom("rooms").selectAll().orderBy("jid").execute();
  return new Map(rows.map(({ jid, content }) => [jid, JSON.parse(content)]));
}

export async function changeRoom(
  tx: Tx,
  jid: string,
  change: (before: RoomChoices) => RoomChoices,
): Promise<void> {
  const row = await tx.db.selectFrom("rooms").select("content").where("jid", "=", jid).executeTakeFirst();
  const content = JSON.stringify(change(JSON.parse(row?.content ?? "{}")));
  await tx.db
    .insertInto("rooms")
    .values({ jid, content })
    .onConflict((conflict) => conflict.column("jid").doUpdateSet({ content }))
    .execute();
  tx.notify("room", jid);
}
