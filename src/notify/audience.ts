import { type Config, plainRoom, type RoomConfig } from "../config/schema.js";
import { type Preferences, readPreferences } from "../store/preferences.js";
import type { RoomChoices } from "../store/rooms.js";
import type { Tx } from "../store/store.js";
import type { Destination } from "../xmpp/message.js";

type Index = Map<string, string[]>;

function add(index: Index, key: string, value: string): void {
  const values = index.get(key) ?? [];
  values.push(value);
  index.set(key, values);
}

/** Who may hear of which mailbox. A conversation is named by a person's bare JID, or a room's. */
export class Audience {
  #config: Config;
  #rooms = new Map<string, RoomConfig>();
  #conversations: Index = new Map();
  #mailboxes: Index = new Map();

  constructor(config: Config, choices: ReadonlyMap<string, RoomChoices> = new Map()) {
    this.#config = config;
    this.update(config, choices);
  }

  update(config: Config, choices: ReadonlyMap<string, RoomChoices>): void {
    this.#config = config;
    this.#rooms = new Map(config.room.map((room) => [room.jid, room]));
    [this.#conversations, this.#mailboxes] = [new Map(), new Map()];
    for (const { name, users, rooms } of config.mailbox)
      for (const jid of [...rooms, ...users]) this.#link(name, jid);
    for (const [jid, { adopted, links = [] }] of choices) {
      if (adopted && !this.#rooms.has(jid)) this.#rooms.set(jid, plainRoom(jid));
      // A link lasts only while its maker could make it again.
      for (const { mailbox, by } of links)
        if (this.#rooms.has(jid) && this.mailboxesOf(by).includes(mailbox)) this.#link(mailbox, jid);
    }
  }

  get admins(): readonly string[] {
    return this.#config.admins;
  }

  get rooms(): RoomConfig[] {
    return [...this.#rooms.values()];
  }

  conversationsOf(mailbox: string): readonly string[] {
    return this.#conversations.get(mailbox) ?? [];
  }

  /** Those that it may search. */
  mailboxesOf(conversation: string): readonly string[] {
    return this.#mailboxes.get(conversation) ?? [];
  }

  /** The configuration's, in order. */
  rulesOf(mailbox: string): Config["rule"] {
    return this.#config.rule.filter(
      (rule) => (rule.mailbox ?? mailbox).toLowerCase() === mailbox.toLowerCase(),
    );
  }

  /** Whether it may be sent that mailbox's mail, be it only by a rule, and act on what it was sent. */
  hearsOf(conversation: string, mailbox: string): boolean {
    return (
      this.mailboxesOf(conversation).includes(mailbox) ||
      this.rulesOf(mailbox).some(({ to }) => to.includes(conversation))
    );
  }

  getsMail(conversation: string): boolean {
    return this.#mailboxes.has(conversation) || this.#config.rule.some(({ to }) => to.includes(conversation));
  }

  isAdmin(jid: string): boolean {
    return this.admins.includes(jid);
  }

  /** False for a stranger, who is told nothing at all. */
  isKnown(conversation: string): boolean {
    return this.#mailboxes.has(conversation) || this.#rooms.has(conversation) || this.isAdmin(conversation);
  }

  destination(conversation: string): Destination {
    return { to: conversation, isRoom: this.#rooms.has(conversation) };
  }

  requiresEncryption(conversation: string): boolean {
    return this.#encryptionOf(conversation) === "required";
  }

  /** Its own, over the configuration's. */
  async preferences(tx: Tx, conversation: string): Promise<Preferences> {
    const room = this.#rooms.get(conversation);
    return {
      encryption: this.#encryptionOf(conversation),
      privacy: room?.privacy ?? this.#config.privacy,
      timeZone: room?.timezone ?? this.#config.timezone,
      remindAfterMs: Math.round((room?.remind_after ?? 0) * 1000),
      ...(await readPreferences(tx, [conversation])).get(conversation),
      // Chat cannot lift what the configuration requires.
      ...(this.requiresEncryption(conversation) && { encryption: "required" }),
    };
  }

  #encryptionOf(conversation: string): Config["encryption"] {
    return this.#rooms.get(conversation)?.encryption ?? this.#config.encryption;
  }

  #link(mailbox: string, conversation: string): void {
    if (this.conversationsOf(mailbox).includes(conversation)) return;
    add(this.#conversations, mailbox, conversation);
    add(this.#mailboxes, conversation, mailbox);
  }
}

/** A command as it is typed there, in quotes: a room needs the "!". */
export function typed({ isRoom }: Pick<Destination, "isRoom">, command: string): string {
  return `"${isRoom ? "!" : ""}${command}"`;
}

export function inboxHint(audience: Audience, destination: Destination): string[] {
  return audience.mailboxesOf(destination.to).length > 0
    ? [`Say ${typed(destination, "inbox")} to see what is unread.`]
    : [];
}
