import { randomBytes } from "node:crypto";
import { EventEmitter } from "node:events";
import { Queue } from "../common/queue.js";
import { Bell } from "../common/timing.js";
import { Cipher, type KeySource } from "./cipher.js";
import { migrate } from "./migrate.js";
import { type Engine, openSqlite, storageProblem } from "./sqlite.js";
import type { Database } from "./tables.js";

/** One transaction. The functions in this folder take it as their first argument. */
export interface Tx {
  readonly db: Database;
  /** Emits the event after the commit. */
  notify(event: keyof StoreEvents, name: string): void;
}

interface StoreEvents {
  /** The conversation has mail, or a text, to send. */
  mail: [conversation: string];
  text: [conversation: string];
  reminder: [conversation: string];
  /** Mail has been held there, or its preferences have changed. */
  held: [conversation: string];
  /** What was set for it from chat has changed. */
  room: [jid: string];
  /** One of the bot's prekeys has been used up by this person. */
  keys: [jid: string];
  /** Mail has come, gone or changed its flags there. */
  changed: [mailbox: string];
}

export class Store extends EventEmitter<StoreEvents> {
  /** Rings after each transaction. */
  readonly written = new Bell();
  readonly cipher: Cipher;
  readonly #engine: Engine;
  readonly #turns = new Queue();

  private constructor(engine: Engine, keys: KeySource) {
    super();
    this.cipher = new Cipher(keys);
    this.#engine = engine;
  }

  /** A tool is a `guest`: it may work beside the running bot. */
  static async open(place: KeySource, { guest = false } = {}): Promise<Store> {
    try {
      const engine = openSqlite(place.data_dir, guest);
      await migrate(engine.db);
      return new Store(engine, place);
    } catch (error) {
      throw storageProblem(error);
    }
  }

  /** All or nothing. `work` must wait for nothing but the database. */
  async transaction<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
    const events: Parameters<Tx["notify"]>[] = [];
    const notify: Tx["notify"] = (...event) => void events.push(event);
    let cause: unknown;
    const attempt = (db: Database): Promise<T> =>
      work({ db, notify }).catch((error: unknown) => {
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
    for (const [event, name] of events) this.emit(event, name);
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
