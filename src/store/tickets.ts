// Who has which mail. A mail has one ticket, whatever conversations it is in.
import type { MailKey } from "./mails.js";
import type { Tx } from "./store.js";
import type { Tables } from "./tables.js";
import { threadMates } from "./threads.js";

export type Ticket = Tables["tickets"];

/** Gives the mail to `person` unless somebody else has it open, and returns who has it now. */
export async function claimTicket({ db }: Tx, mail_id: number, person: string): Promise<string> {
  await db
    .insertInto("tickets")
    .values({ mail_id, owner: person, done: 0 })
    .onConflict((conflict) =>
      conflict
        .column("mail_id")
        .doUpdateSet({ owner: person, done: 0 })
        .where((row) => row.or([row("tickets.owner", "is", null), row("tickets.done", "=", 1)])),
    )
    .execute();
  const { owner } = await db
    .selectFrom("tickets")
    .select("owner")
    .where("mail_id", "=", mail_id)
    .executeTakeFirstOrThrow();
  return owner ?? person;
}

export async function changeTicket({ db }: Tx, mail_id: number, changes: Partial<Ticket>): Promise<void> {
  await db
    .insertInto("tickets")
    .values({ mail_id, done: 0, ...changes })
    .onConflict((conflict) => conflict.column("mail_id").doUpdateSet(changes))
    .execute();
}

export function ticketOf({ db }: Tx, mailId: number): Promise<Ticket | undefined> {
  return db.selectFrom("tickets").selectAll().where("mail_id", "=", mailId).executeTakeFirst();
}

/** The latest in a mail's thread that has an owner. */
export async function threadTicket(tx: Tx, mailId: number): Promise<Ticket | undefined> {
  return tx.db
    .selectFrom("tickets")
    .selectAll()
    .where("mail_id", "in", await threadMates(tx, mailId))
    .where("owner", "is not", null)
    .orderBy("mail_id", "desc")
    .executeTakeFirst();
}

/** What a conversation knows of that is claimed, or has come and is nobody's; not done, and newest first. */
export function openTickets(
  { db }: Tx,
  conversation: string,
  which: "claimed" | "unclaimed",
  limit: number,
  offset = 0,
): Promise<(MailKey & { number: number; owner: string | null })[]> {
  return db
    .selectFrom("numbers")
    .innerJoin("mails", "mails.id", "numbers.mail_id")
    .leftJoin("tickets", "tickets.mail_id", "mails.id")
    .select(["number", "owner", "mailbox", "identity", "location"])
    .where("conversation", "=", conversation)
    .where((row) => row.or([row("done", "is", null), row("done", "=", 0)]))
    .where("owner", which === "claimed" ? "is not" : "is", null)
    .$if(which === "unclaimed", (query) =>
      query.where("received_at", "is not", null).where("answered_at", "is", null),
    )
    .orderBy("number", "desc")
    .limit(limit)
    .offset(offset)
    .execute();
}

export function arrivalsSince(
  { db }: Tx,
  mailboxes: readonly string[],
  since: number,
): Promise<{ sender: string; received_at: number; answered_at: number | null }[]> {
  return db
    .selectFrom("mails")
    .leftJoin("tickets", "tickets.mail_id", "mails.id")
    .select(["sender", "received_at", "answered_at"])
    .where("mailbox", "in", mailboxes)
    .where("received_at", ">=", since)
    .$narrowType<{ sender: string; received_at: number }>()
    .execute();
}
