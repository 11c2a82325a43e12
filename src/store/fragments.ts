// The pieces of mails that were sent in several. Their text stays on the mail server.
import type { MailKey } from "./mails.js";
import type { Announcement } from "./outbox.js";
import type { Tx } from "./store.js";

export interface StoredFragment {
  readonly mailId: number;
  readonly ref: MailKey;
  readonly series: string;
  readonly number: number;
  readonly total: number | undefined;
  readonly arrivedAt: number;
  /** Until it has been announced. */
  readonly pending: Announcement | undefined;
}

export async function saveFragment(
  { db }: Tx,
  { mailId, series, number, total, pending }: Omit<StoredFragment, "ref" | "arrivedAt">,
): Promise<void> {
  const row = {
    mail_id: mailId,
    series,
    number,
    total,
    pending: JSON.stringify(pending),
    arrived_at: Date.now(),
  };
  await db.insertInto("fragments").values(row).execute();
}

export async function pendingSeries({ db }: Tx, mailbox: string): Promise<string[]> {
  const rows = await db
    .selectFrom("fragments")
    .innerJoin("mails", "mails.id", "fragments.mail_id")
    .select("series")
    .distinct()
    .where("mailbox", "=", mailbox)
    .where("pending", "is not", null)
    .execute();
  return rows.map(({ series }) => series);
}

export async function seriesOf({ db }: Tx, mailId: number): Promise<string | undefined> {
  return (await db.selectFrom("fragments").select("series").where("mail_id", "=", mailId).executeTakeFirst())
    ?.series;
}

/** By number. */
export async function fragmentsIn({ db }: Tx, series: string): Promise<StoredFragment[]> {
  const rows = await db
    .selectFrom("fragments")
    .innerJoin("mails", "mails.id", "fragments.mail_id")
    .select(["mail_id", "mailbox", "identity", "location", "number", "total", "pending", "arrived_at"])
    .where("series", "=", series)
    .orderBy("number")
    .orderBy("mail_id")
    .execute();
  return rows.map(({ mail_id, number, total, pending, arrived_at, ...ref }) => ({
    mailId: mail_id,
    ref,
    series,
    number,
    total: total ?? undefined,
    arrivedAt: arrived_at,
    pending: pending === null ? undefined : JSON.parse(pending),
  }));
}

export async function settleFragments({ db }: Tx, fragments: readonly StoredFragment[]): Promise<void> {
  const ids = fragments.map(({ mailId }) => mailId);
  await db.updateTable("fragments").set({ pending: null }).where("mail_id", "in", ids).execute();
}
