// What each conversation has chosen for itself.
import type { Tx } from "./store.js";

export type Action = "notify" | "urgent" | "digest" | "ignore";
export type Privacy = "full" | "headers" | "count";

type Policy = "auto" | "required" | "off";

export interface OwnRule {
  readonly match: string;
  readonly action: Action;
}

/** Stored as JSON. Times of day are minutes since midnight. */
export interface Preferences {
  readonly timeZone?: string | undefined;
  readonly mutedUntil?: number | undefined;
  readonly quiet?: { readonly from: number; readonly to: number } | undefined;
  /** Unless it takes `all` mail, it takes what rules give it. */
  readonly digest?: { readonly at: number | "hourly"; readonly all: boolean } | undefined;
  readonly digestedAt?: number | undefined;
  readonly heedsDnd?: boolean | undefined;
  readonly privacy?: Privacy | undefined;
  /** 0 is off. */
  readonly remindAfterMs?: number | undefined;
  readonly encryption?: Policy | undefined;
  readonly wasEncrypted?: boolean | undefined;
  readonly rules?: readonly OwnRule[] | undefined;
}

export async function readPreferences(
  { db }: Tx,
  conversations: readonly string[],
): Promise<Map<string, Preferences>> {
  const rows = await db
    .selectFrom("preferences")
    .selectAll()
    .where("conversation", "in", conversations)
    .execute();
  return new Map(rows.map(({ conversation, content }) => [conversation, JSON.parse(content)]));
}

/** A field that is given as undefined is removed. */
export async function changePreferences(tx: Tx, conversation: string, changes: Preferences): Promise<void> {
  const before = (await readPreferences(tx, [conversation])).get(conversation);
  const content = JSON.stringify({ ...before, ...changes });
  await tx.db
    .insertInto("preferences")
    .values({ conversation, content })
    .onConflict((conflict) => conflict.column("conversation").doUpdateSet({ content }))
    .execute();
  tx.notify("held", conversation);
}
