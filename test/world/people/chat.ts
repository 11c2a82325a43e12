import { type Element, createElement as xml } from "ltx";
import { unique } from "../names.js";
import { matches, type Patience, type Pattern } from "../waiting.js";
import type { Client } from "./client.js";
import { bare, type Message } from "./stanzas.js";

// In a room, what people `say` is told from the bot's words by its id, as a nickname proves nothing.
const SAID_BY_A_PERSON = "said-by-a-person";

/** One person's side of a conversation with the bot, direct or in a room. */
export class Chat {
  readonly #messages: Message[] = [];
  readonly #unseen = new Set<Message>();

  constructor(
    private readonly client: Client,
    readonly peer: string,
    private readonly type: "chat" | "groupchat",
  ) {
    for (const message of client.messages) this.#consider(message);
    client.on("message", (message) => this.#consider(message));
  }

  /** All that the bot has said here, whether `sees` has consumed it or not. */
  get messages(): readonly Message[] {
    return this.#messages;
  }

  /** The bodies that neither `sees` nor `asks` has consumed. */
  get unseen(): string[] {
    return [...this.#unseen].map((message) => message.body);
  }

  /** Resolves once the server has it. */
  say(text: string, ...extras: Element[]): Promise<void> {
    const attributes = { to: this.peer, type: this.type, id: unique(SAID_BY_A_PERSON) };
    return this.client.sendRaw(
      xml("message", attributes, ...(text ? [xml("body", {}, text)] : []), ...extras),
    );
  }

  /** The id that replies and reactions name a message by. */
  handleOf({ element, id }: Message): string {
    const stamp = element.getChildren("stanza-id").find(({ attrs }) => attrs.by === this.peer);
    return (this.type === "groupchat" && stamp?.attrs.id) || id;
  }

  replyTo(message: Message, text: string): Promise<void> {
    return this.say(
      text,
      xml("reply", { xmlns: "urn:xmpp:reply:0", to: message.from, id: this.handleOf(message) }),
    );
  }

  /** Sets all of one's reactions to a message. */
  reactTo(message: Message, ...emoji: string[]): Promise<void> {
    const reactions = emoji.map((each) => xml("reaction", {}, each));
    return this.say(
      "",
      xml("reactions", { xmlns: "urn:xmpp:reactions:0", id: this.handleOf(message) }, ...reactions),
    );
  }

  /** Waits for the first unconsumed message that matches, consumes it and returns its body. */
  async sees(pattern: Pattern, patience?: Patience): Promise<string> {
    return (await this.seesMessage(pattern, patience)).body;
  }

  seesMessage(pattern: Pattern, patience?: Patience): Promise<Message> {
    return this.#take((message) => matches(message.body, pattern), `nothing matching ${pattern}`, patience);
  }

  /** Says something, and returns the bot's next message. */
  async asks(text: string, patience?: Patience, ...extras: Element[]): Promise<string> {
    const earlier = new Set(this.#unseen);
    await this.say(text, ...extras);
    return (await this.#take((message) => !earlier.has(message), `no answer to "${text}"`, patience)).body;
  }

  #consider(message: Message): void {
    if (message.body === "" || message.type === "error" || bare(message.from) !== this.peer) return;
    if ((message.type === "groupchat") !== (this.type === "groupchat")) return;
    const byRoomItself = message.from === this.peer;
    if (this.type === "groupchat" && (byRoomItself || message.id?.startsWith(SAID_BY_A_PERSON))) return;
    this.#messages.push(message);
    this.#unseen.add(message);
  }

  #take(wanted: (message: Message) => boolean, lack: string, patience?: Patience): Promise<Message> {
    const take = (): Message | undefined => {
      const message = [...this.#unseen].find(wanted);
      if (message) this.#unseen.delete(message);
      return message;
    };
    const explain = (): string => `${this.client.jid} saw ${lack} from ${this.peer}. ${this.#transcript()}`;
    return this.client.changes.until(take, explain, patience);
  }

  #transcript(): string {
    if (this.#messages.length === 0) return "Nothing arrived.";
    const show = (message: Message): string =>
      `${this.#unseen.has(message) ? "  unseen  " : "  seen    "}${JSON.stringify(message.body)}`;
    return ["The latest to arrive:", ...this.#messages.slice(-20).map(show)].join("\n");
  }
}
