import { randomBytes } from "node:crypto";
import { EventEmitter } from "node:events";
import { Queue } from "../common/queue.js";
import { Bell } from "../common/timing.js";
import { migrate } from "./migrate.js";
import { type Engine, openSqlite, storageProblem } from "./sqlite.js";
import type { Database } from "./tables.js";

/** One transaction. The functions in this folder take it as their first argument. */
export interface Tx {
  readonly db: Database;
  /** Announces, after the commit, that a conversation has something to send. */
  wake(conversation: string, kind: OutboxKind): void;
}

export type OutboxKind = "mail" | "text";

interface StoreEvents {
  /** Sent after the commit. */
  queued: [conversation: string, kind: OutboxKind];
}

export class Store extends EventEmitter<StoreEvents> {
  /** Rings after each transaction. */
  readonly written = new Bell();
  readonly #engine: Engine;
  readonly #turns = new Queue();

  private constructor(engine: Engine) {
    super();
    this.#engine = engine;
  }

  static async open(dataDir: string): Promise<Store> {
    try {
      const engine = openSqlite(dataDir);
      await migrate(engine.db);
      return new Store(engine);
    } catch (error) {
      throw storageProblem(error);
    }
  }

  /** All or nothing. `work` must wait for nothing but the database. */
  async transaction<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
    const woken: StoreEvents["queued"][] = [];
    const wake: Tx["wake"] = (conversation, kind) => void woken.push([conversation, kind]);
    let cause: unknown;
    const attempt = (db: Database): Promise<T> =>
      work({ db, wake }).catch((error: unknown) => {
        // A full disk rolls back by itself, and Kysely's failed rollback would then hide the reason.
        cause = error;
        throw error;
      });
    const result = await this.#turns
      .run(() => this.#engine.db.transaction().execute(attempt))
      .catch((error: unknown) => {
        throw storageProblem(cause ?? error);
      });
    this.written.ring();
    for (const [conversation, kind] of woken) this.emit("queued", conversation, kind);
    return result;
  }

  /** Tells this data folder from any other that uses the same chat account. */
  instanceId(): Promise<string> {
    return this.transaction(async ({ db }) => {
      const found = await db
        .selectFrom("settings")
        .select("value")
        .where("name", "=", "instance")
        .executeTakeFirst();
      const value = found?.value ?? randomBytes(3).toString("hex");
      if (!found) await db.insertInto("settings").values({ name: "instance", value }).execute();
      return value;
    });
  }

  /** Wipes delivered text from the files, and gives the space back. */
  scrub(): Promise<void> {
    return this.#turns.run(async () => this.#engine.scrub());
  }

  close(): Promise<void> {
    return this.#turns.run(() => this.#engine.close());
  }
}
