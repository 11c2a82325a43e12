import type { Tx } from "./store.js";

export interface StoredHorizon {
  readonly folder: string;
  readonly epoch: string;
  readonly mark: number;
}

/** Moves a conversation's horizons on, never back. They are taken in the order given. */
export async function extendHorizons(
  { db }: Tx,
  conversation: string,
  mailbox: string,
  horizons: readonly StoredHorizon[],
): Promise<void> {
  const latest = new Map(horizons.map((horizon) => [horizon.folder, horizon]));
  for (const { folder, epoch, mark } of latest.values()) {
    await db
      .insertInto("horizons")
      .values({ conversation, mailbox, folder, epoch, mark })
      .onConflict((conflict) =>
        conflict
          .columns(["conversation", "mailbox", "folder"])
          .doUpdateSet({ epoch, mark })
          .where((row) => row.or([row("horizons.epoch", "!=", epoch), row("horizons.mark", "<", mark)])),
      )
      .execute();
  }
}

export function readHorizons({ db }: Tx, conversation: string, mailbox: string): Promise<StoredHorizon[]> {
  return db
    .selectFrom("horizons")
    .select(["folder", "epoch", "mark"])
    .where("conversation", "=", conversation)
    .where("mailbox", "=", mailbox)
    .execute();
}
