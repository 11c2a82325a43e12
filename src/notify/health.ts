import type { Logger } from "pino";
import { messageOf, type Problem } from "../common/problem.js";
import { forgetTold, markTold } from "../store/once.js";
import { saveOutage } from "../store/outages.js";
import { queueTexts } from "../store/outbox.js";
import type { Store } from "../store/store.js";
import type { Chat } from "../xmpp/chat.js";
import type { Audience } from "./audience.js";

/** Something that can be down. */
export interface Part {
  readonly kind: "chat" | "mailbox" | "room" | "delivery";
  readonly name: string;
}

export interface Outage {
  readonly problem: Problem;
  readonly since: number;
}

interface Entry {
  readonly part: Part;
  outage: Outage | undefined;
  timer?: NodeJS.Timeout;
  told: boolean;
}

export interface HealthOptions {
  readonly store: Store;
  readonly chat: Pick<Chat, "sayNow">;
  readonly audience: Audience;
  readonly log: Logger;
  noticeAfterMs(): number;
}

export function labelOf({ kind, name }: Part): string {
  return {
    chat: "Chat",
    mailbox: `Mailbox "${name}"`,
    room: `Room ${name}`,
    delivery: `Delivery to ${name}`,
  }[kind];
}

/** Knows what is down. Tells people once when that lasts or needs them, and once when it is over. */
export class Health {
  readonly #options: HealthOptions;
  readonly #entries = new Map<string, Entry>();

  constructor(options: HealthOptions) {
    this.#options = options;
  }

  hasReported(part: Part): boolean {
    return this.#entries.has(topicOf(part));
  }

  outageOf(part: Part): Outage | undefined {
    return this.#entries.get(topicOf(part))?.outage;
  }

  /** Each part that this process looks after, and whether it is up. */
  get parts(): { kind: Part["kind"]; isUp: boolean }[] {
    return [...this.#entries.values()].map(({ part, outage }) => ({ kind: part.kind, isUp: !outage }));
  }

  /** It is no longer this process's concern. */
  forget(part: Part): void {
    clearTimeout(this.#entries.get(topicOf(part))?.timer);
    this.#entries.delete(topicOf(part));
  }

  forgetAll(): void {
    for (const { part } of this.#entries.values()) this.forget(part);
  }

  report(part: Part, problem: Problem | undefined): void {
    const known = this.#entries.get(topicOf(part));
    const entry = known ?? { part, outage: undefined, told: false };
    this.#entries.set(topicOf(part), entry);
    if (problem) this.#down(entry, problem);
    // At the first report too: the outage may have been told before a restart.
    else if (!known || entry.outage) this.#up(entry);
  }

  #down(entry: Entry, problem: Problem): void {
    const { log, noticeAfterMs } = this.#options;
    const before = entry.outage;
    entry.outage = { problem, since: before?.since ?? Date.now() };
    if (before?.problem.message !== problem.message) {
      log[problem.needsPerson ? "error" : "warn"](`${labelOf(entry.part)}: ${problem.message}`);
      this.#share(entry);
    }
    if (problem.needsPerson) this.#tellOutage(entry);
    else if (!before) entry.timer = setTimeout(() => this.#tellOutage(entry), noticeAfterMs()).unref();
  }

  #up(entry: Entry): void {
    const { store, audience, log } = this.#options;
    const { part, outage } = entry;
    clearTimeout(entry.timer);
    entry.outage = undefined;
    entry.told = false;
    this.#share(entry);
    if (outage || part.kind !== "delivery") log.info(`${labelOf(part)}: working${outage ? " again" : ""}`);
    const catchUp = part.kind === "mailbox" ? " Any mail that came meanwhile is announced now." : "";
    store
      .transaction(async (tx) => {
        for (const conversation of await forgetTold(tx, topicOf(part))) {
          if (!audience.isKnown(conversation)) continue;
          await queueTexts(tx, conversation, [`✅ ${labelOf(part)} is working again.${catchUp}`]);
        }
      })
      .catch((error: unknown) => log.error(messageOf(error)));
  }

  #share({ part, outage }: Entry): void {
    const { store } = this.#options;
    if (!store.isShared || part.kind !== "mailbox") return;
    const row = outage && { message: outage.problem.message, since: outage.since };
    store.transaction((tx) => saveOutage(tx, part.name, row)).catch(() => undefined);
  }

  #tellOutage(entry: Entry): void {
    const { store, chat, audience } = this.#options;
    const { part, outage } = entry;
    if (entry.told || !outage) return;
    entry.told = true;
    const body = `⚠️ ${labelOf(part)}: ${outage.problem.message}`;
    const conversations = this.#whomToTell(part);
    store
      .transaction(async (tx) => {
        for (const conversation of conversations) {
          if (await markTold(tx, topicOf(part), conversation)) await queueTexts(tx, conversation, [body]);
        }
      })
      // The outage may be the database's own.
      .catch(() => {
        for (const destination of conversations.map((jid) => audience.destination(jid))) {
          if (!destination.isRoom) chat.sayNow(destination, body);
        }
      });
  }

  #whomToTell({ kind, name }: Part): string[] {
    const { audience } = this.#options;
    // While chat is down nobody can be told, and afterwards it is no news.
    if (kind === "chat") return [];
    const affected = kind === "mailbox" ? audience.conversationsOf(name) : [];
    return [...new Set([...affected, ...audience.admins])].filter((jid) => jid !== name);
  }
}

function topicOf({ kind, name }: Part): string {
  return `outage ${kind} ${name}`;
}
