import type { Config } from "../config/schema.js";
import type { Destination } from "../xmpp/message.js";

/** Who may hear of which mailbox. A conversation is named by a person's bare JID, or a room's. */
export class Audience {
  readonly admins: readonly string[];
  readonly #rooms: ReadonlySet<string>;
  readonly #conversations = new Map<string, readonly string[]>();
  readonly #mailboxes = new Map<string, string[]>();

  constructor({ admins, mailbox, room }: Pick<Config, "admins" | "mailbox" | "room">) {
    this.admins = admins;
    this.#rooms = new Set(room.map(({ jid }) => jid));
    for (const { name, users, rooms } of mailbox) {
      const conversations = [...new Set([...rooms, ...users])];
      this.#conversations.set(name, conversations);
      for (const jid of conversations) this.#mailboxes.set(jid, [...this.mailboxesOf(jid), name]);
    }
  }

  conversationsOf(mailbox: string): readonly string[] {
    return this.#conversations.get(mailbox) ?? [];
  }

  mailboxesOf(conversation: string): readonly string[] {
    return this.#mailboxes.get(conversation) ?? [];
  }

  isAdmin(jid: string): boolean {
    return this.admins.includes(jid);
  }

  /** False for a stranger, who is told nothing at all. */
  isKnown(conversation: string): boolean {
    return this.#mailboxes.has(conversation) || this.isAdmin(conversation);
  }

  destination(conversation: string): Destination {
    return { to: conversation, isRoom: this.#rooms.has(conversation) };
  }
}

/** A command as it is typed there, in quotes: a room needs the "!". */
export function typed({ isRoom }: Pick<Destination, "isRoom">, command: string): string {
  return `"${isRoom ? "!" : ""}${command}"`;
}
