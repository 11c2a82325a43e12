import type { MailKey } from "./mails.js";
import type { Tx } from "./store.js";

/** The numbers that these mails have in a conversation, or would get from `saveNumbers`. */
export async function planNumbers(
  { db }: Tx,
  conversation: string,
  mailIds: number[],
): Promise<Map<number, number>> {
  if (mailIds.length === 0) return new Map();
  const known = await db
    .selectFrom("numbers")
    .select(["mail_id", "number"])
    .where("conversation", "=", conversation)
    .where("mail_id", "in", mailIds)
    .execute();
  const numbers = new Map(known.map(({ mail_id, number }) => [mail_id, number]));
  let last = await lastNumber({ db }, conversation);
  for (const id of mailIds) if (!numbers.has(id)) numbers.set(id, ++last);
  return numbers;
}

/** Fixes numbers, given by mail id, for good. */
export async function saveNumbers(
  { db }: Tx,
  conversation: string,
  numbers: ReadonlyMap<number, number>,
): Promise<void> {
  if (numbers.size === 0) return;
  const shown_at = Date.now();
  await db
    .insertInto("numbers")
    .values([...numbers].map(([mail_id, number]) => ({ conversation, number, mail_id, shown_at })))
    .onConflict((conflict) => conflict.columns(["conversation", "number"]).doUpdateSet({ shown_at }))
    .execute();
  const last_number = Math.max(...numbers.values());
  await db
    .insertInto("conversations")
    .values({ jid: conversation, last_number })
    .onConflict((conflict) =>
      conflict
        .column("jid")
        .doUpdateSet({ last_number })
        .where("conversations.last_number", "<", last_number),
    )
    .execute();
}

export async function numberOf(
  { db }: Tx,
  conversation: string,
  mailId: number,
): Promise<number | undefined> {
  const query = db
    .selectFrom("numbers")
    .select("number")
    .where("mail_id", "=", mailId)
    .where("conversation", "=", conversation);
  return (await query.executeTakeFirst())?.number;
}

/** The highest number given so far, or 0. */
export async function lastNumber({ db }: Pick<Tx, "db">, conversation: string): Promise<number> {
  const row = await db
    .selectFrom("conversations")
    .select("last_number")
    .where("jid", "=", conversation)
    .executeTakeFirst();
  return row?.last_number ?? 0;
}

/** The number of the mail that the conversation was shown most recently. */
export async function lastShown({ db }: Tx, conversation: string): Promise<number | undefined> {
  const row = await db
    .selectFrom("numbers")
    .select("number")
    .where("conversation", "=", conversation)
    .orderBy("shown_at", "desc")
    .orderBy("number", "desc")
    .limit(1)
    .executeTakeFirst();
  return row?.number;
}

export async function mailsByNumber(
  { db }: Tx,
  conversation: string,
  numbers: readonly number[],
): Promise<Map<number, MailKey & { readonly id: number }>> {
  const rows = await db
    .selectFrom("numbers")
    .innerJoin("mails", "mails.id", "numbers.mail_id")
    .select(["number", "id", "mailbox", "identity", "location"])
    .where("conversation", "=", conversation)
    .where("number", "in", numbers)
    .execute();
  return new Map(rows.map(({ number, ...mail }) => [number, mail]));
}
