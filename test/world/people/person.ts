import { type Element, createElement as xml } from "ltx";
import { localPart } from "../names.js";
import { Chat } from "./chat.js";
import { Client } from "./client.js";
import { type FormValues, readForm, roomForm } from "./forms.js";
import { bare, MUC, type Stanza, statusCodes } from "./stanzas.js";

const AFFILIATIONS = ["owner", "admin", "member", "outcast"] as const;
export type Affiliation = (typeof AFFILIATIONS)[number];

const isAboutSelf = (presence: Stanza): boolean => statusCodes(presence).includes("110");

/** Somebody with an XMPP client that is not ours (slixmpp), who chats and runs rooms (XEP-0045). */
export class Person extends Client {
  readonly #chats = new Map<string, Chat>();
  readonly #occupantJids = new Map<string, string>();

  chatWith(jid: string): Chat {
    return this.#chat(jid, "chat");
  }

  /** The conversation in a room; it does not join. */
  in(room: string): Chat {
    return this.#chat(room, "groupchat");
  }

  /** Asks for a contact's presence; `seesOnline` tells whether it was granted. */
  subscribe(jid: string): Promise<void> {
    return this.sendRaw(xml("presence", { to: jid, type: "subscribe" }));
  }

  /** Waits for a contact's request, and lets them see one's presence. */
  async accept(jid: string): Promise<void> {
    await this.changes.until(
      () => this.presences.find(({ from, type }) => bare(from) === jid && type === "subscribe"),
      () => `${this.jid} got no contact request from ${jid}.`,
    );
    await this.sendRaw(xml("presence", { to: jid, type: "subscribed" }));
  }

  /** Enters a room, asking for `history` earlier messages. A room that this creates gets the server's defaults. */
  async join(room: string, nick = localPart(this.jid), { history = 0 } = {}): Promise<Chat> {
    const presence = await this.exchangePresence(
      xml(
        "presence",
        { to: `${room}/${nick}` },
        xml("x", { xmlns: MUC }, xml("history", { maxstanzas: `${history}` })),
      ),
      (reply) => reply.type === "available" && isAboutSelf(reply),
    );
    this.#occupantJids.set(room, presence.from);
    if (statusCodes(presence).includes("201")) await this.configureRoom(room, {});
    return this.in(room);
  }

  async leave(room: string): Promise<void> {
    const to = this.#occupantJids.get(room);
    if (!to) throw new Error(`${this.jid} never joined ${room}.`);
    const hasLeft = (reply: Stanza): boolean => reply.from === to && reply.type === "unavailable";
    await this.exchangePresence(xml("presence", { to, type: "unavailable" }), hasLeft);
  }

  /** Creates a room, and stays in it as its owner. */
  async createRoom(room: string, fields: FormValues = {}): Promise<Chat> {
    const chat = await this.join(room);
    await this.configureRoom(room, fields);
    return chat;
  }

  async roomConfig(room: string): Promise<FormValues> {
    return readForm((await this.#query("get", room, "owner"))?.getChild("x"));
  }

  /** Submits only the given fields. */
  async configureRoom(room: string, fields: FormValues): Promise<void> {
    await this.#query("set", room, "owner", roomForm(fields));
  }

  async destroyRoom(room: string): Promise<void> {
    await this.#query("set", room, "owner", xml("destroy"));
  }

  /** A `nick` is reserved for that JID, on servers that take it this way (Prosody). */
  async setAffiliation(
    room: string,
    jid: string,
    affiliation: Affiliation | "none",
    nick?: string,
  ): Promise<void> {
    await this.#query("set", room, "admin", xml("item", { jid, affiliation, ...(nick && { nick }) }));
  }

  /** By bare JID. */
  async affiliations(room: string): Promise<Record<string, Affiliation>> {
    const found: Record<string, Affiliation> = {};
    for (const affiliation of AFFILIATIONS) {
      const list = await this.#query("get", room, "admin", xml("item", { affiliation }));
      for (const item of list?.getChildren("item") ?? []) found[item.attrs.jid] = affiliation;
    }
    return found;
  }

  async kick(room: string, nick: string): Promise<void> {
    await this.#query("set", room, "admin", xml("item", { nick, role: "none" }));
  }

  async #query(
    type: "get" | "set",
    room: string,
    as: "owner" | "admin",
    ...children: Element[]
  ): Promise<Element | undefined> {
    const reply = await this.iq(
      xml("iq", { type, to: room }, xml("query", { xmlns: `${MUC}#${as}` }, ...children)),
    );
    return reply.getChild("query");
  }

  #chat(peer: string, type: "chat" | "groupchat"): Chat {
    const key = `${type} ${peer}`;
    const chat = this.#chats.get(key) ?? new Chat(this, peer, type);
    this.#chats.set(key, chat);
    return chat;
  }
}
