// RFC 6121 §3 and §4: who may see the bot, and which of their clients are online.
import { xml } from "@xmpp/client";
import { ownPresence } from "./disco.js";
import type { Element } from "./library.js";
import type { Session } from "./session.js";
import { attribute, bareOf, senderOf, unlessRefused } from "./stanza.js";

const NS_ROSTER = "jabber:iq:roster";
/** Some clients take a new resource at each start, and one without presence is never seen to leave. */
const MOST_CLIENTS = 10;

export interface ContactOptions {
  /** Whether this person may see that the bot is online. */
  isKnown(jid: string): boolean;
  onPresence(jid: string): void;
}

export class Contacts {
  readonly #session: Session;
  readonly #options: ContactOptions;
  /** By bare JID, each client's <show> by its full JID. */
  readonly #clients = new Map<string, Map<string, string>>();
  readonly #subscribers = new Set<string>();

  constructor(session: Session, options: ContactOptions) {
    this.#session = session;
    this.#options = options;
  }

  /** Goes online, visible to known people who ask and to nobody else. */
  async goOnline(): Promise<void> {
    const session = this.#session;
    session.client.iqCallee.set(NS_ROSTER, "query", () => true);
    const roster = await unlessRefused(session.request("get", undefined, xml("query", { xmlns: NS_ROSTER })));
    for (const item of roster?.getChild("query", NS_ROSTER)?.getChildren("item") ?? []) {
      const jid = attribute(item, "jid");
      if (!["from", "both"].includes(attribute(item, "subscription"))) continue;
      if (this.#options.isKnown(jid)) this.#subscribers.add(jid);
      else session.post(xml("presence", { to: jid, type: "unsubscribed" }));
    }
    await session.send(ownPresence(undefined, 'Say "help" to see what I can do'));
  }

  /** Takes every stanza that is not from a room. */
  receive(stanza: Element): void {
    const [jid, from, type] = [senderOf(stanza), attribute(stanza, "from"), attribute(stanza, "type")];
    if (stanza.is("presence") && type === "subscribe") this.#answer(jid);
    if (!this.#options.isKnown(jid) || from === bareOf(from) || type === "error") return;
    const clients = this.#clients.get(jid) ?? new Map<string, string>();
    this.#clients.set(jid, clients);
    if (stanza.is("message") && !clients.has(from) && !stanza.getChild("delay")) clients.set(from, "");
    if (stanza.is("presence")) {
      if (type === "unavailable") clients.delete(from);
      else if (type === "") clients.set(from, stanza.getChildText("show") ?? "");
      this.#options.onPresence(jid);
    }
    for (const oldest of [...clients.keys()].slice(0, -MOST_CLIENTS)) clients.delete(oldest);
  }

  /** The full JIDs of a person's clients. */
  clientsOf(jid: string): string[] {
    return [...(this.#clients.get(jid)?.keys() ?? [])];
  }

  isSubscriber(jid: string): boolean {
    return this.#subscribers.has(jid);
  }

  wantsNoDisturbance(jid: string): boolean {
    return [...(this.#clients.get(jid)?.values() ?? [])].includes("dnd");
  }

  /** Asks to see a person's presence. Their server answers for them if they have agreed before. */
  subscribe(jid: string): void {
    this.#session.post(xml("presence", { to: jid, type: "subscribe" }));
  }

  #answer(jid: string): void {
    const isKnown = this.#options.isKnown(jid);
    this.#session.post(xml("presence", { to: jid, type: isKnown ? "subscribed" : "unsubscribed" }));
    if (!isKnown) return;
    this.#subscribers.add(jid);
    this.subscribe(jid);
    this.#options.onPresence(jid);
  }
}
