// Turns, as PostgreSQL's advisory locks: they last as long as the session that took them.
import { createHash } from "node:crypto";
import { sql } from "kysely";
import type { Tx } from "./store.js";

const NAMESPACE = 0x4d42454c;
/** Few enough for the stock lock table, whatever the number of mailboxes. */
const SHARDS = 256;
const [CHAT, MEMBER] = [SHARDS, SHARDS + 1];

export interface Turns {
  readonly holdsChat: boolean;
  readonly shards: ReadonlySet<number>;
  /** Held beyond this process's share, and to be released once their work has stopped. */
  readonly surplus: readonly number[];
}

export function shardOf(mailbox: string): number {
  return createHash("sha256").update(mailbox).digest().readUInt16BE() % SHARDS;
}

async function locks({ db }: Pick<Tx, "db">): Promise<{ key: number; own: boolean }[]> {
  const query = sql<{ key: number; own: boolean }>`
    select objid::int as key, pid = pg_backend_pid() as own from pg_locks
    where locktype = 'advisory' and classid = ${NAMESPACE} and granted
      and database = (select oid from pg_database where datname = current_database())`;
  return (await query.execute(db)).rows;
}

export async function runningProcesses(tx: Pick<Tx, "db">): Promise<number> {
  return (await locks(tx)).filter(({ key }) => key === MEMBER).length;
}

/** Takes the chat if it is free, and free shards up to an even share of the `wanted`. */
export async function takeTurns({ db }: Tx, wanted: ReadonlySet<number>): Promise<Turns> {
  const all = await locks({ db });
  const own = new Set(all.flatMap(({ key, own: isOwn }) => (isOwn ? key : [])));
  if (!own.has(MEMBER)) await sql`select pg_advisory_lock_shared(${NAMESPACE}, ${MEMBER})`.execute(db);
  const taken = new Set(all.map(({ key }) => key));
  const tryTaking = async (key: number): Promise<boolean> =>
    !taken.has(key) &&
    (await sql<{ won: boolean }>`select pg_try_advisory_lock(${NAMESPACE}, ${key}) as won`.execute(db))
      .rows[0]?.won === true;

  const share = Math.ceil(wanted.size / (1 + all.filter((lock) => lock.key === MEMBER && !lock.own).length));
  const shards = new Set([...wanted].filter((shard) => own.has(shard)).slice(0, share));
  for (const shard of wanted) if (shards.size < share && (await tryTaking(shard))) shards.add(shard);
  const surplus = [...own].filter((key) => key < SHARDS && !shards.has(key));
  return { holdsChat: own.has(CHAT) || (await tryTaking(CHAT)), shards, surplus };
}

export async function releaseShards({ db }: Tx, shards: readonly number[]): Promise<void> {
  for (const shard of shards) await sql`select pg_advisory_unlock(${NAMESPACE}, ${shard})`.execute(db);
}
