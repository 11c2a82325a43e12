import type { Mailbox } from "../mail/mailbox.js";
import type { Chat } from "../xmpp/chat.js";
import type { Audience } from "./audience.js";

/** A total over more mailboxes says little, and costs a search of each. */
const MOST_COUNTED = 20;

/** Shows each conversation, in the bot's presence, how much of its own mail is unread. */
export class UnreadStatus {
  readonly #chat: Chat;
  readonly #audience: Audience;
  readonly #counts = new Map<string, number>();
  readonly #shown = new Map<string, string>();

  constructor(chat: Chat, audience: Audience) {
    this.#chat = chat;
    this.#audience = audience;
  }

  async recount(mailbox: Mailbox): Promise<void> {
    const link = this.#chat.link;
    const watching = this.#audience
      .conversationsOf(mailbox.name)
      .filter(
        (jid) => this.#countedFor(jid).length > 0 && link?.isWatchedBy(this.#audience.destination(jid)),
      );
    this.#counts.delete(mailbox.name);
    if (watching.length === 0) return;
    this.#counts.set(mailbox.name, await mailbox.unreadCount());
    for (const conversation of watching) this.#show(conversation);
  }

  /** For a client that has just come. Returns the mailboxes that must be counted first. */
  showAgain(conversation: string): string[] {
    this.#shown.delete(conversation);
    this.#show(conversation);
    return this.#countedFor(conversation).filter((name) => !this.#counts.has(name));
  }

  #countedFor(conversation: string): readonly string[] {
    const names = this.#audience.mailboxesOf(conversation);
    return names.length > MOST_COUNTED ? [] : names;
  }

  #show(conversation: string): void {
    const counts = this.#countedFor(conversation).map((name) => this.#counts.get(name) ?? Number.NaN);
    const total = counts.reduce((sum, count) => sum + count, 0);
    const status = `${total.toLocaleString("en")} unread`;
    if (counts.length === 0 || Number.isNaN(total) || this.#shown.get(conversation) === status) return;
    this.#shown.set(conversation, status);
    this.#chat.link?.showStatus(this.#audience.destination(conversation), status);
  }
}
