import { chmodSync, closeSync, mkdirSync, openSync, statSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import {
  CompiledQuery,
  type DatabaseConnection,
  type DialectAdapter,
  type Driver,
  Kysely,
  SqliteAdapter,
  SqliteDialect,
  SqliteDriver,
} from "kysely";
import { fieldOf, messageOf, Problem } from "../common/problem.js";
import type { Engine } from "./engine.js";
import type { Tables } from "./tables.js";

/** Long enough for a process that is stopping to let go. */
const LOCK_WAIT_MS = 1_500;

/** Kysely does not trust SQLite with this, and would leave a migration half done after a crash. */
class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

/** A transaction that starts by reading could not wait for a guest's write, and would fail instead. */
class ImmediateDriver extends SqliteDriver {
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw("begin immediate"));
  }
}

class Dialect extends SqliteDialect {
  readonly #database: Sqlite.Database;

  constructor(database: Sqlite.Database) {
    super({ database });
    this.#database = database;
  }

  override createDriver(): Driver {
    return new ImmediateDriver({ database: this.#database });
  }

  override createAdapter(): DialectAdapter {
    return new TransactionalAdapter();
  }
}

export function databaseFile(dataDir: string): string {
  return join(dataDir, "mailbell.db");
}

export function openSqlite(dataDir: string, guest: boolean): Engine {
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  if (statSync(dataDir).mode & 0o077) chmodSync(dataDir, 0o700);
  const lock = guest ? undefined : lockFolder(dataDir);
  const database = openPrivately(databaseFile(dataDir));
  database.pragma("journal_mode = WAL");
  // A post's id must be on disk before the post is sent, even if the power fails.
  database.pragma("synchronous = FULL");
  database.pragma("foreign_keys = ON");
  database.pragma("secure_delete = ON");
  database.pragma("cache_size = -2000");
  const db = new Kysely<Tables>({ dialect: new Dialect(database) });
  return {
    db,
    isShared: false,
    lost: new AbortController().signal,
    broadcast: async () => undefined,
    onBroadcast: () => undefined,
    unsynced<T>(transaction: () => Promise<T>): Promise<T> {
      database.pragma("synchronous = NORMAL");
      return transaction().finally(() => database.pragma("synchronous = FULL"));
    },
    problemOf: storageProblem,
    scrub: () => void database.pragma("wal_checkpoint(TRUNCATE)"),
    async close(): Promise<void> {
      await db.destroy();
      lock?.close();
    },
  };
}

function openPrivately(path: string): Sqlite.Database {
  closeSync(openSync(path, "a", 0o600));
  return new Sqlite(path, { timeout: LOCK_WAIT_MS });
}

/** The system drops this lock when the process ends, however it ends, so it is never stale. */
function lockFolder(dataDir: string): Sqlite.Database {
  const lock = openPrivately(join(dataDir, "mailbell.lock"));
  try {
    lock.pragma("journal_mode = MEMORY");
    lock.exec("BEGIN EXCLUSIVE");
    return lock;
  } catch (error) {
    lock.close();
    if (fieldOf(error, "code") !== "SQLITE_BUSY") throw error;
    throw new Problem(
      `Another Mailbell is already running on ${dataDir}. Stop it first, or set another data_dir.`,
    );
  }
}

export function storageProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const full = ["SQLITE_FULL", "ENOSPC"].includes(fieldOf(error, "code") ?? "");
  return new Problem(
    full
      ? "the disk that holds data_dir is full. Free some space; no mail is lost meanwhile."
      : `the data folder cannot be used (${messageOf(error)}). Check data_dir, its permissions and its disk.`,
  );
}
