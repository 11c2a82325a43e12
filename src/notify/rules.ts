// Which conversations are told of a mail, and how.
import type { Matcher } from "../mail/mailbox.js";
import { parseQuery } from "../mail/query/parse.js";
import type { QueuedAction } from "../store/outbox.js";
import { type OwnRule, readPreferences } from "../store/preferences.js";
import type { Notifier } from "./notifier.js";

export interface Verdict {
  readonly action: OwnRule["action"] | "elsewhere";
  /** The rule that decided, if any did. */
  readonly rule?: OwnRule | undefined;
  readonly isOwn: boolean;
}

/** By conversation. */
export type Routes = ReadonlyMap<string, QueuedAction>;

/** Judges some mails of one mailbox. Each rule is put to the mail server once at most. */
export class Rules {
  readonly #notifier: Pick<Notifier, "store" | "audience">;
  readonly #mailbox: string;
  readonly #matching: Matcher;
  readonly #matches = new Map<string, ReadonlySet<string>>();
  readonly #own = new Map<string, readonly OwnRule[]>();

  constructor(notifier: Pick<Notifier, "store" | "audience">, mailbox: string, matching: Matcher) {
    this.#notifier = notifier;
    this.#mailbox = mailbox;
    this.#matching = matching;
  }

  async routes(identity: string): Promise<Routes> {
    const { audience } = this.#notifier;
    const routed = (await this.#first(audience.rulesOf(this.#mailbox), identity))?.to ?? [];
    const conversations = [...new Set([...audience.conversationsOf(this.#mailbox), ...routed])];
    await this.#loadOwn(conversations);
    const routes = new Map<string, QueuedAction>();
    for (const conversation of conversations) {
      const { action } = await this.verdict(identity, conversation);
      if (action !== "ignore" && action !== "elsewhere") routes.set(conversation, action);
    }
    return routes;
  }

  /** A conversation's own rules come before the configuration's. */
  async verdict(identity: string, conversation: string): Promise<Verdict> {
    await this.#loadOwn([conversation]);
    const own = await this.#first(this.#own.get(conversation) ?? [], identity);
    if (own) return { action: own.action, rule: own, isOwn: true };
    const rule = await this.#first(this.#notifier.audience.rulesOf(this.#mailbox), identity);
    const isElsewhere = rule && rule.to.length > 0 && !rule.to.includes(conversation);
    return { action: isElsewhere ? "elsewhere" : (rule?.action ?? "notify"), rule, isOwn: false };
  }

  async #loadOwn(conversations: readonly string[]): Promise<void> {
    const missing = conversations.filter((jid) => !this.#own.has(jid));
    if (missing.length === 0) return;
    const found = await this.#notifier.store.transaction((tx) => readPreferences(tx, missing));
    for (const jid of missing) this.#own.set(jid, found.get(jid)?.rules ?? []);
  }

  async #first<Rule extends OwnRule>(rules: readonly Rule[], identity: string): Promise<Rule | undefined> {
    for (const rule of rules) {
      const found =
        this.#matches.get(rule.match) ?? (await this.#matching(parseQuery(rule.match, new Date())));
      this.#matches.set(rule.match, found);
      if (found.has(identity)) return rule;
    }
    return undefined;
  }
}
