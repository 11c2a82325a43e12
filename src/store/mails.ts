import type { Tx } from "./store.js";

export interface MailKey {
  readonly mailbox: string;
  readonly identity: string;
  readonly location: string;
}

export async function readCursor({ db }: Tx, mailbox: string, folder: string): Promise<string | undefined> {
  const row = await db
    .selectFrom("cursors")
    .select("position")
    .where("mailbox", "=", mailbox)
    .where("folder", "=", folder)
    .executeTakeFirst();
  return row?.position;
}

export async function saveCursor(
  { db }: Tx,
  mailbox: string,
  folder: string,
  position: string,
): Promise<void> {
  await db
    .insertInto("cursors")
    .values({ mailbox, folder, position })
    .onConflict((conflict) => conflict.columns(["mailbox", "folder"]).doUpdateSet({ position }))
    .execute();
}

/** Which of these identities have been announced, or are never to be. */
export async function announcedAmong(
  { db }: Tx,
  mailbox: string,
  identities: string[],
): Promise<Set<string>> {
  if (identities.length === 0) return new Set();
  const rows = await db
    .selectFrom("mails")
    .select("identity")
    .where("mailbox", "=", mailbox)
    .where("identity", "in", identities)
    .where("announced", "=", 1)
    .execute();
  return new Set(rows.map(({ identity }) => identity));
}

/** Marks mails of one mailbox as announced, and returns by identity the ids of those that were not yet. */
export async function claimMails({ db }: Tx, mails: readonly MailKey[]): Promise<Map<string, number>> {
  if (mails.length === 0) return new Map();
  const touched_at = Date.now();
  const distinct = new Map(mails.map((mail) => [mail.identity, mail]));
  const rows = await db
    .insertInto("mails")
    .values([...distinct.values()].map((mail) => ({ ...columnsOf(mail), announced: 1, touched_at })))
    .onConflict((conflict) =>
      conflict
        .columns(["mailbox", "identity"])
        .doUpdateSet({ announced: 1 })
        .where("mails.announced", "=", 0),
    )
    .returning(["identity", "id"])
    .execute();
  return new Map(rows.map(({ identity, id }) => [identity, id]));
}

/** Notes where a mail is now, and returns its id. */
export async function rememberMail({ db }: Tx, mail: MailKey): Promise<number> {
  const latest = { location: mail.location, touched_at: Date.now() };
  const { id } = await db
    .insertInto("mails")
    .values({ ...columnsOf(mail), ...latest, announced: 0 })
    .onConflict((conflict) => conflict.columns(["mailbox", "identity"]).doUpdateSet(latest))
    .returning("id")
    .executeTakeFirstOrThrow();
  return id;
}

export function mailById({ db }: Tx, id: number): Promise<MailKey | undefined> {
  return db
    .selectFrom("mails")
    .select(["mailbox", "identity", "location"])
    .where("id", "=", id)
    .executeTakeFirst();
}

function columnsOf({ mailbox, identity, location }: MailKey): MailKey {
  return { mailbox, identity, location };
}

export async function noteArrival(
  { db }: Tx,
  id: number,
  sender: string,
  received_at: number,
): Promise<void> {
  await db.updateTable("mails").set({ sender, received_at }).where("id", "=", id).execute();
}
