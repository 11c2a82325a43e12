import { createElement as xml } from "ltx";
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
  say(text: string): Promise<void> {
    const attributes = { to: this.peer, type: this.type, id: unique(SAID_BY_A_PERSON) };
    return this.client.sendRaw(xml("message", attributes, xml("body", {}, text)));
  }

  /** Waits for the first unconsumed message that matches, consumes it and returns its body. */
  async sees(pattern: Pattern, patience?: Patience): Promise<string> {
    return (await this.seesMessage(pattern, patience)).body;
  }

  seesMessage(pattern: Pattern, patience?: Patience): Promise<Message> {
    return this.#take((message) => matches(message.body, pattern), `nothing matching ${pattern}`, patience);
  }

  /** Says something, and returns the bot's next message. */
  async asks(text: string, patience?: Patience): Promise<string> {
    const earlier = new Set(this.#unseen);
    await this.say(text);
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
