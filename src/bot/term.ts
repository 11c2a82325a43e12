// One process's work for as long as it has its store: for good on SQLite, until the session ends on PostgreSQL.
import { setMaxListeners } from "node:events";
import type { Services } from "../commands/command.js";
import { messageOf, Problem } from "../common/problem.js";
import { Bell, withDeadline } from "../common/timing.js";
import type { Config } from "../config/schema.js";
import { greet } from "../notify/greeting.js";
import { reviewRooms } from "../notify/rooms.js";
import { releaseShards, shardOf, takeTurns } from "../store/leases.js";
import type { Assembly } from "./assemble.js";
import { holdChat } from "./chat-side.js";
import { Readiness } from "./readiness.js";
import { Watchers } from "./watchers.js";

/** Well within the silence after which the database ends a session. */
const TURNS_EVERY_MS = 2_000;
const DATABASE_PATIENCE_MS = 30_000;
const IDLE_MS = 3_600_000;
/** For commands that are under way. */
const LONGEST_WIND_DOWN_MS = 3_000;

export class Term {
  readonly services: Services;
  readonly #assembly: Assembly;
  readonly #readiness: Readiness;
  readonly #watchers: Watchers;
  readonly #end = new AbortController();
  readonly #review = new Bell();
  readonly #shards = new Map<string, number>();
  #chatSide: Promise<void> | undefined;

  constructor(assembly: Assembly) {
    this.#assembly = assembly;
    this.services = assembly.services;
    this.#readiness = new Readiness(() => this.#end.signal.aborted || this.services.log.info("ready"));
    this.#watchers = new Watchers(this.services, this.#readiness);
    setMaxListeners(0, this.#end.signal);
  }

  get holdsChat(): boolean {
    return this.#chatSide !== undefined;
  }

  get isReady(): boolean {
    return (
      this.#readiness.isReady &&
      !this.#end.signal.aborted &&
      (!this.holdsChat || this.services.chat.link !== undefined)
    );
  }

  /** Returns when the signal is aborted; throws when the store is lost. */
  async run(stopping: AbortSignal): Promise<void> {
    const { store, health, mailboxes, log } = this.services;
    const { signal } = this.#end;
    const stop = (): void => this.#end.abort();
    stopping.addEventListener("abort", stop);
    store.lost.addEventListener("abort", () => this.#end.abort(store.lost.reason));
    store.on(
      "room",
      () => void reviewRooms(this.services).catch((error: unknown) => log.error(messageOf(error))),
    );
    const begun = this.#readiness.expect();
    try {
      while (!signal.aborted && !stopping.aborted) {
        await this.#takeOnWork();
        begun();
        await this.#review.wait(store.isShared ? TURNS_EVERY_MS : IDLE_MS, signal);
      }
      if (!stopping.aborted) throw signal.reason;
    } finally {
      stopping.removeEventListener("abort", stop);
      stop();
      this.#watchers.keepTo([]);
      await withDeadline(this.#chatSide ?? Promise.resolve(), LONGEST_WIND_DOWN_MS, () => new Error()).catch(
        () => undefined,
      );
      for (const mailbox of mailboxes.values()) mailbox.close();
      health.forgetAll();
    }
  }

  async reconfigure(config: Config): Promise<void> {
    const { audience, mailboxes } = this.services;
    const before = new Map(
      [...mailboxes.values()].map((mailbox) => [mailbox, audience.conversationsOf(mailbox.name).join()]),
    );
    await this.#assembly.reconfigure(config).finally(() => this.#review.ring());
    // A mailbox that has kept its connection would otherwise greet newcomers only at its next.
    for (const mailbox of this.holdsChat ? mailboxes.values() : []) {
      const now = audience.conversationsOf(mailbox.name).join();
      if ((before.get(mailbox) ?? now) !== now) await greet(this.services, mailbox).catch(() => undefined);
    }
  }

  async #takeOnWork(): Promise<void> {
    const { store, mailboxes, log } = this.services;
    const silent = (): Error => new Problem("the database server stopped answering.");
    const wanted = new Set([...mailboxes.keys()].map((name) => this.#shardOf(name)));
    const turns = store.isShared
      ? await withDeadline(
          store.transaction((tx) => takeTurns(tx, wanted)),
          DATABASE_PATIENCE_MS,
          silent,
        )
      : { holdsChat: true, shards: wanted, surplus: [] };
    if (turns.holdsChat && !this.#chatSide) {
      if (store.isShared) log.info("holding the chat connection");
      this.#chatSide = holdChat(this.services, this.#readiness, this.#end.signal).catch((error: unknown) =>
        this.#end.abort(error),
      );
    }
    this.#watchers.keepTo(
      [...mailboxes.values()].filter(({ name }) => turns.shards.has(this.#shardOf(name))),
    );
    if (turns.surplus.length > 0) await store.transaction((tx) => releaseShards(tx, turns.surplus));
  }

  #shardOf(mailbox: string): number {
    const shard = this.#shards.get(mailbox) ?? shardOf(mailbox);
    this.#shards.set(mailbox, shard);
    return shard;
  }
}
