import type { Address } from "../message/summary.js";
import type { Tx } from "./store.js";

/** A name is replaced only from a source that is at least as trusted. */
const TRUST = { sender: 0, recipient: 1, imported: 2 } as const;
const AT_ONCE = 500;

export type ContactSource = keyof typeof TRUST;

/** Letter case and accents make no difference to a search. */
export function folded(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

export async function saveContacts(
  { db }: Tx,
  mailbox: string,
  people: readonly Address[],
  source: ContactSource,
): Promise<void> {
  const distinct = new Map(people.map(({ name, address }) => [address.toLowerCase(), name]));
  const touched_at = Date.now();
  const rows = [...distinct].map(([address, name]) => {
    return {
      mailbox,
      address,
      name,
      words: folded(`${name} ${address}`),
      trust: TRUST[source],
      touched_at,
    };
  });
  for (let at = 0; at < rows.length; at += AT_ONCE) {
    await db
      .insertInto("contacts")
      .values(rows.slice(at, at + AT_ONCE))
      .onConflict((conflict) =>
        conflict
          .columns(["mailbox", "address"])
          .doUpdateSet(({ ref }) => ({
            name: ref("excluded.name"),
            words: ref("excluded.words"),
            trust: ref("excluded.trust"),
            touched_at: ref("excluded.touched_at"),
          }))
          .whereRef("excluded.trust", ">=", "contacts.trust")
          .where((row) => row.or([row("excluded.name", "!=", ""), row("contacts.name", "=", "")])),
      )
      .execute();
  }
}

/** Those whose name or address has every word, the best known first. */
export async function findContacts(
  { db }: Tx,
  mailboxes: readonly string[],
  text: string,
  limit: number,
): Promise<Address[]> {
  let query = db.selectFrom("contacts").select(["name", "address"]).where("mailbox", "in", mailboxes);
  for (const word of folded(text).split(/\s+/).filter(Boolean).slice(0, 10)) {
    // Unlike LIKE, this gives no character a meaning.
    query = query.where((row) =>
      row(row.fn<string>("replace", ["words", row.val(word), row.val("")]), "!=", row.ref("words")),
    );
  }
  const rows = await query
    .orderBy("trust", "desc")
    .orderBy("touched_at", "desc")
    .orderBy("words")
    .limit(limit)
    .execute();
  return rows.filter(({ address }, index) => rows.findIndex((row) => row.address === address) === index);
}
