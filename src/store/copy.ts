// Whole stores, from one database to another.
import { copyFileSync, existsSync } from "node:fs";
import { sql } from "kysely";
import { Problem } from "../common/problem.js";
import { keyFile, keyTextFor } from "./cipher.js";
import type { Engine } from "./engine.js";
import { runningProcesses } from "./leases.js";
import { SHARED_KEY, settle } from "./settings.js";
import { databaseFile } from "./sqlite.js";
import { openEngine, type StorePlace } from "./store.js";
import type { Database } from "./tables.js";

const AT_ONCE = 500;
const SERIAL = ["mails", "outbox", "undo"];

async function using<T>(place: StorePlace, guest: boolean, work: (engine: Engine) => Promise<T>): Promise<T> {
  const engine = await openEngine(place, guest);
  try {
    return await work(engine);
  } catch (error) {
    throw engine.problemOf(error);
  } finally {
    await engine.close();
  }
}

/** A consistent copy of a store that may be in use, as a SQLite data folder. The folder must exist, and be empty. */
export function backUp(place: StorePlace, folder: string): Promise<void> {
  if (!place.database_url) requireSqlite(place.data_dir);
  return using(place, true, async ({ db, isShared }) => {
    if (isShared) {
      await using({ data_dir: folder }, true, (target) =>
        db
          .transaction()
          .setIsolationLevel("repeatable read")
          .execute((from) =>
            target.db.transaction().execute((to) => copyTables(to, to, (table) => byCursor(from, table))),
          ),
      );
      return;
    }
    await sql`vacuum into ${databaseFile(folder)}`.execute(db);
    if (existsSync(keyFile(place.data_dir))) copyFileSync(keyFile(place.data_dir), keyFile(folder));
  });
}

/** All or nothing, into a database without mail, while no bot runs on either. Returns the number of rows. */
export function copyToPostgres(dataDir: string, place: StorePlace): Promise<number> {
  requireSqlite(dataDir);
  return using({ data_dir: dataDir }, false, ({ db: from }) =>
    using(place, true, ({ db }) =>
      db.transaction().execute(async (to) => {
        if (
          (await runningProcesses({ db: to })) > 0 ||
          (await to.selectFrom("cursors").select("mailbox").executeTakeFirst())
        ) {
          throw new Problem("That database is, or has been, in use by Mailbell. Copy into an empty one.");
        }
        const count = await copyTables(to, from, (table) => byRowId(from, table));
        if (!place.secret_key) await settle({ db: to }, SHARED_KEY, keyTextFor(dataDir));
        for (const table of SERIAL)
          await sql`select setval(pg_get_serial_sequence(${table}, 'id'), max(id)) from ${sql.table(table)}`.execute(
            to,
          );
        return count;
      }),
    ),
  );
}

function requireSqlite(dataDir: string): void {
  if (!existsSync(databaseFile(dataDir)))
    throw new Problem(`There is no database in ${dataDir}. Check data_dir.`);
}

type Rows = readonly Record<string, unknown>[];

/** The tables are those of the side that is `sqlite`, as a PostgreSQL database may hold others too. */
async function copyTables(
  to: Database,
  sqlite: Database,
  read: (table: string) => AsyncIterable<Rows>,
): Promise<number> {
  const loose = to.withTables<Record<string, Record<string, unknown>>>();
  let count = 0;
  const names = (await sqlite.introspection.getTables()).map(({ name }) => name);
  // Other tables refer to the mails.
  for (const table of new Set(["mails", ...names])) {
    await loose.deleteFrom(table).execute();
    for await (const rows of read(table)) {
      await loose.insertInto(table).values(rows).execute();
      count += rows.length;
    }
  }
  return count;
}

async function* byCursor(db: Database, table: string): AsyncIterable<Rows> {
  await sql`declare reading cursor for select * from ${sql.table(table)}`.execute(db);
  for (;;) {
    const { rows } = await sql<Rows[number]>`fetch ${sql.lit(AT_ONCE)} from reading`.execute(db);
    if (rows.length === 0) break;
    yield rows;
  }
  await sql`close reading`.execute(db);
}

async function* byRowId(db: Database, table: string): AsyncIterable<Rows> {
  for (let after: unknown = 0; ; ) {
    const query = sql<
      Rows[number]
    >`select rowid as row_id, * from ${sql.table(table)} where rowid > ${after} order by rowid limit ${AT_ONCE}`;
    const { rows } = await query.execute(db);
    if (rows.length === 0) return;
    after = rows.at(-1)?.row_id;
    yield rows.map(({ row_id: _, ...row }) => row);
  }
}
