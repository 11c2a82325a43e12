import { randomBytes } from "node:crypto";
import { EventEmitter, setMaxListeners } from "node:events";
import { fieldOf } from "../common/problem.js";
import { Queue } from "../common/queue.js";
import { Bell } from "../common/timing.js";
import { Cipher, type KeySource, keyTextFor } from "./cipher.js";
import type { Engine } from "./engine.js";
import { migrate } from "./migrate.js";
import { readSetting, SHARED_KEY, settle } from "./settings.js";
import { openSqlite, storageProblem } from "./sqlite.js";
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
  /** A post there is known to have arrived. */
  posted: [conversation: string];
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

export interface StorePlace extends KeySource {
  readonly database_url?: string | undefined;
}

/** Two processes wanted the same rows in opposite orders, and PostgreSQL rolled one back. */
const DEADLOCK = "40P01";

export async function openEngine({ database_url, data_dir }: StorePlace, guest: boolean): Promise<Engine> {
  let engine: Engine | undefined;
  try {
    engine = database_url
      ? await (await import("./postgres.js")).openPostgres(database_url, guest)
      : openSqlite(data_dir, guest);
    await migrate(engine.db);
    return engine;
  } catch (error) {
    const problem = (engine?.problemOf ?? storageProblem)(error);
    await engine?.close();
    throw problem;
  }
}

export class Store extends EventEmitter<StoreEvents> {
  /** Rings after each transaction. */
  readonly written = new Bell();
  readonly cipher: Cipher;
  readonly isShared: boolean;
  /** Aborted, with a Problem, when the database is lost. This store is then of no more use. */
  readonly lost: AbortSignal;
  readonly #engine: Engine;
  readonly #turns = new Queue();

  private constructor(engine: Engine, keys: KeySource) {
    super();
    this.cipher = new Cipher(keys);
    this.isShared = engine.isShared;
    this.lost = engine.lost;
    this.#engine = engine;
    // Any number of conversations may be waiting for a post.
    setMaxListeners(0, this, this.lost);
    engine.onBroadcast((message) => {
      const [event, name]: Parameters<Tx["notify"]> = JSON.parse(message);
      this.emit(event, name);
    });
  }

  /** A tool is a `guest`: it may work beside the running bot. */
  static async open(place: StorePlace, { guest = false } = {}): Promise<Store> {
    const engine = await openEngine(place, guest);
    const keptKey = (): Promise<string | undefined> =>
      engine.isShared
        ? settle(engine, SHARED_KEY, keyTextFor(place.data_dir))
        : readSetting(engine, SHARED_KEY);
    return new Store(engine, { ...place, secret_key: place.secret_key ?? (await keptKey()) });
  }

  /**
   * All or nothing. `work` must wait for nothing but the database, and may be run again.
   * One that `isRepeatable` may be lost with the power, though never without all that came after it.
   */
  async transaction<T>(work: (tx: Tx) => Promise<T>, { isRepeatable = false } = {}): Promise<T> {
    const engine = this.#engine;
    const events = new Map<string, Parameters<Tx["notify"]>>();
    const notify: Tx["notify"] = (...event) => void events.set(JSON.stringify(event), event);
    let cause: unknown;
    async function attempt(db: Database): Promise<T> {
      try {
        const result = await work({ db, notify });
        for (const message of events.keys()) await engine.broadcast(db, message);
        return result;
      } catch (error) {
        // A full disk rolls back by itself, and Kysely's failed rollback would then hide the reason.
        cause = error;
        throw error;
      }
    }
    try {
      const run = (): Promise<T> => engine.db.transaction().execute(attempt);
      const result = await this.#turns.run(isRepeatable ? () => engine.unsynced(run) : run);
      this.written.ring();
      for (const [event, name] of events.values()) this.emit(event, name);
      return result;
    } catch (error) {
      if (fieldOf(cause, "code") === DEADLOCK) return this.transaction(work);
      throw engine.problemOf(cause ?? error);
    }
  }

  /** Resolves only if the turns that this process has taken are still its own. */
  async confirmTurn(): Promise<void> {
    if (this.isShared) await this.transaction(async () => undefined);
  }

  /** An event for every process, with nothing to write. */
  signal(event: keyof StoreEvents, name: string): void {
    if (this.isShared) this.transaction(async ({ notify }) => notify(event, name)).catch(() => undefined);
    else this.emit(event, name);
  }

  /** Tells this store from any other that uses the same chat account. */
  instanceId(): Promise<string> {
    return this.transaction((tx) => settle(tx, "instance", randomBytes(3).toString("hex")));
  }

  /** Wipes delivered text from the files, and gives the space back. */
  scrub(): Promise<void> {
    return this.#turns.run(async () => this.#engine.scrub());
  }

  /** A server that has stopped answering is not waited for. */
  close(): Promise<void> {
    return this.isShared ? this.#engine.close() : this.#turns.run(() => this.#engine.close());
  }
}
