import { EventEmitter } from "node:events";
import { type Element, parse, createElement as xml } from "ltx";
import { DOMAIN, unique } from "../names.js";
import { Changes, type Patience, tail } from "../waiting.js";
import type { Clients, Errand, Login, Report } from "./clients.js";
import { bare, type Message, Refusal, readStanza, type Stanza } from "./stanzas.js";

/** One account's XMPP session, and all that it has received. Emits "message" for each `Message`. */
export class Client extends EventEmitter<{ message: [Message] }> {
  readonly messages: Message[] = [];
  readonly presences: Stanza[] = [];
  readonly changes = new Changes();
  /** Gives the text of an encrypted message. Once it is set, messages are kept with that as their body. */
  decrypt: ((message: Message) => Promise<string>) | undefined;
  #decrypting: Promise<unknown> = Promise.resolve();
  readonly #replies = new Map<string | undefined, Stanza>();
  readonly #results = new Map<string, string>();
  #state: "offline" | "connecting" | "online" = "offline";
  #wantsToBeOnline = false;
  #firstPresenceOfSession = 0;

  constructor(
    readonly jid: string,
    private readonly clients: Clients,
    private readonly login: () => Login,
  ) {
    super();
    clients.listen(jid, (report) => this.#receive(report));
  }

  get isOnline(): boolean {
    return this.#state === "online";
  }

  async goOnline(): Promise<void> {
    if (this.isOnline) return;
    this.#state = "connecting";
    this.#firstPresenceOfSession = this.presences.length;
    this.clients.order(this.jid, { do: "login", ...this.login() });
    const failure = (): string => `${this.jid} could not log in.\n${tail(this.clients.errors, 10)}`;
    await this.changes.until(() => (this.#state === "connecting" ? undefined : true), failure);
    if (!this.isOnline) throw new Error(failure());
    this.#wantsToBeOnline = true;
    await this.iq("<iq type='get'><query xmlns='jabber:iq:roster'/></iq>");
    await this.sendRaw("<presence/>");
  }

  async goOffline(): Promise<void> {
    this.#wantsToBeOnline = false;
    await this.#logOut();
  }

  /** Logs in anew after the server was down, unless `goOffline` was called. */
  async comeBack(): Promise<void> {
    if (!this.#wantsToBeOnline) return;
    await this.#logOut();
    await this.goOnline();
  }

  /** Has the client claim a feature when it is asked what it can do. */
  advertise(feature: string): void {
    this.clients.order(this.jid, { do: "advertise", feature });
  }

  /** Runs an ad-hoc command at a full JID. Returns its note, or the condition that it was refused with. */
  fillIn(to: string, node: string, values: object = {}): Promise<string> {
    return this.run({ do: "form", to, node, values });
  }

  run(errand: Errand): Promise<string> {
    const id = unique("errand");
    this.clients.order(this.jid, { ...errand, id });
    return this.changes.until(
      () => this.#results.get(id),
      () => `${this.jid} got no result for ${JSON.stringify(errand)}.\n${tail(this.clients.errors, 10)}`,
    );
  }

  /** Waits until a contact's, or an occupant's, presence says this. */
  async seesStatus(jid: string, status: string): Promise<void> {
    const find = (): Stanza | undefined =>
      this.available(jid).find(({ element }) => element.getChildText("status") === status);
    await this.changes.until(find, () => `${this.jid} does not see ${jid} say "${status}".`);
  }

  /** Resolves once the server has read it. */
  async sendRaw(stanza: string | Element): Promise<void> {
    this.#write(stanza);
    await this.ping(DOMAIN);
  }

  /** One round trip (XEP-0199). */
  async ping(to: string): Promise<void> {
    await this.iq(xml("iq", { type: "get", to }, xml("ping", { xmlns: "urn:xmpp:ping" })));
  }

  /** Sends an <iq>, which needs no id, and returns the result. Throws a `Refusal` on an error. */
  async iq(stanza: string | Element, patience?: Patience): Promise<Element> {
    const request = typeof stanza === "string" ? parse(stanza) : stanza;
    request.attrs.id ??= unique("iq");
    const { id } = request.attrs;
    this.#write(request);
    const explain = (): string => `${this.jid} got no answer to ${request}`;
    const reply = await this.changes.until(() => this.#replies.get(id), explain, patience);
    this.#replies.delete(id);
    if (reply.type === "error") throw new Refusal(reply);
    return reply.element;
  }

  /** The latest presence of each resource of a bare JID, or of one full JID, that is available now. */
  available(jid: string): Stanza[] {
    const latest = new Map<string, Stanza>();
    for (const presence of this.presences.slice(this.#firstPresenceOfSession)) {
      if (presence.from !== jid && bare(presence.from) !== jid) continue;
      if (presence.type === "available") latest.set(presence.from, presence);
      if (presence.type === "unavailable") latest.delete(presence.from);
    }
    return [...latest.values()];
  }

  /** Waits until a contact, or ROOM/NICKNAME, is there; returns the presence. */
  seesOnline(jid: string, patience?: Patience): Promise<Stanza> {
    const explain = (): string => `${this.jid} does not see ${jid} online.`;
    return this.changes.until(() => this.available(jid)[0], explain, patience);
  }

  async seesOffline(jid: string, patience?: Patience): Promise<void> {
    const explain = (): string => `${this.jid} still sees ${jid} online.`;
    await this.changes.until(() => (this.available(jid).length > 0 ? undefined : true), explain, patience);
  }

  /** Sends a presence and waits for the first presence after it that `answers`. */
  protected async exchangePresence(presence: Element, answers: (reply: Stanza) => boolean): Promise<Stanza> {
    const start = this.presences.length;
    const peer = bare(presence.attrs.to);
    const isReply = (reply: Stanza): boolean =>
      bare(reply.from) === peer && (reply.type === "error" || answers(reply));
    this.#write(presence);
    const explain = (): string => `${this.jid} got no answer to ${presence}`;
    const reply = await this.changes.until(() => this.presences.slice(start).find(isReply), explain);
    if (reply.type === "error") throw new Refusal(reply);
    return reply;
  }

  async #logOut(): Promise<void> {
    this.clients.order(this.jid, { do: "logout" });
    const explain = (): string => `${this.jid} could not log out.`;
    await this.changes.until(() => (this.#state === "offline" ? true : undefined), explain);
  }

  #write(stanza: string | Element): void {
    if (!this.isOnline) throw new Error(`${this.jid} is offline and cannot send ${stanza}`);
    this.clients.order(this.jid, { do: "send", xml: stanza.toString() });
  }

  #receive(report: Report): void {
    if (report.event === "stanza") this.#keep(readStanza(report.xml, report.at));
    else if (report.event === "done") this.#results.set(report.id, report.result);
    else this.#state = report.event;
    this.changes.notify();
  }

  #keep(stanza: Stanza): void {
    if (stanza.element.is("presence")) this.presences.push(stanza);
    else if (stanza.element.is("message")) {
      const message = { ...stanza, body: stanza.element.getChildText("body") ?? "" };
      const { decrypt } = this;
      if (!decrypt || stanza.element.getChild("result")) this.#keepMessage(message);
      else
        this.#decrypting = this.#decrypting.then(async () =>
          this.#keepMessage({ ...message, body: await decrypt(message) }),
        );
    } else if (stanza.type === "result" || stanza.type === "error") this.#replies.set(stanza.id, stanza);
  }

  #keepMessage(message: Message): void {
    this.messages.push(message);
    this.emit("message", message);
    this.changes.notify();
  }
}
