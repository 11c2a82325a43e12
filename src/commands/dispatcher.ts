import { messageOf, Problem } from "../common/problem.js";
import { Queue } from "../common/queue.js";
import { roughDuration } from "../common/timing.js";
import { capitalised, excerpt } from "../common/wording.js";
import { splitText } from "../notify/split.js";
import { queueTexts } from "../store/outbox.js";
import type { Incoming } from "../xmpp/message.js";
import { COMMANDS } from "./all.js";
import { type Answer, findCommand, type Services } from "./command.js";
import { Conversation } from "./conversation.js";
import { unknownCommand } from "./help.js";
import { type Intent, intentsOf } from "./intent.js";
import { RateLimit } from "./rate-limit.js";

const TYPING_AFTER_MS = 400;

/** Decides whether a message is a command that may run, runs it at most once, and queues the answer. */
export class Dispatcher {
  readonly #services: Services;
  readonly #rateLimit: RateLimit;
  readonly #conversations = new Map<string, { conversation: Conversation; turns: Queue }>();

  constructor(services: Services) {
    this.#services = services;
    this.#rateLimit = new RateLimit(services.config.max_commands_per_minute);
  }

  /** Resolves when the answer is queued. A conversation's commands run in the order given. */
  async receive(message: Incoming): Promise<void> {
    const { audience, store } = this.#services;
    const { destination, author } = message;
    if (!audience.isKnown(destination.to) || (destination.isRoom && !author.isMember)) return;
    const { conversation, turns } = this.#conversationOf(message);
    await turns.run(async () => {
      for (const intent of await intentsOf(store, message)) await this.#serve(message, intent, conversation);
    });
  }

  async #serve(message: Incoming, intent: Intent, conversation: Conversation): Promise<void> {
    const { chat, config } = this.#services;
    const { destination, author } = message;
    const verdict = this.#rateLimit.admit(author.jid ?? message.from);
    if (verdict === "ignore") return;
    const refusal = this.#refusalInRoom(message);
    if (refusal || !author.jid) return chat.sayNow(destination, refusal ?? HIDDEN_AUTHOR);

    const tooFast = `That is over ${config.max_commands_per_minute} commands in a minute. I am skipping yours until you slow down.`;
    const typing = setTimeout(() => chat.link?.showTyping(destination), TYPING_AFTER_MS);
    const answer =
      verdict === "warn" ? tooFast : await this.#answer(message, intent, conversation, author.jid);
    clearTimeout(typing);
    if (answer !== undefined) await this.#send(conversation, answer);
  }

  /** Resolves when every command that has been received is done. */
  async settled(): Promise<void> {
    await Promise.all([...this.#conversations.values()].map(({ turns }) => turns.run(async () => undefined)));
  }

  #refusalInRoom({ destination }: Incoming): string | undefined {
    const exposed = destination.isRoom && this.#services.chat.roomState(destination.to)?.exposed;
    return exposed
      ? "Anyone can enter this room, so I take no commands here. Make it members-only."
      : undefined;
  }

  #conversationOf({ destination }: Incoming): { conversation: Conversation; turns: Queue } {
    const entry = this.#conversations.get(destination.to) ?? {
      conversation: new Conversation(destination, this.#services),
      turns: new Queue(),
    };
    this.#conversations.set(destination.to, entry);
    return entry;
  }

  /** Undefined for a command that has been here before. */
  async #answer(
    message: Incoming,
    { name, args, about, isNew }: Intent,
    conversation: Conversation,
    author: string,
  ): Promise<Answer | undefined> {
    const services = this.#services;
    const available = COMMANDS.filter(
      ({ access }) => access === "known" || conversation.mailboxes.length > 0,
    );
    const command = findCommand(available, name);
    try {
      const mayRun = await isNew().catch((error: unknown) => {
        if (!command?.worksWithoutStore) throw error;
        return true;
      });
      if (!mayRun) return undefined;
      this.#refuseUnfit(message, `${name} ${args || about.join(" ")}`.trim());
      if (!command)
        throw this.#unavailable(name, conversation) ?? unknownCommand(name, conversation, available);
      services.log.debug({ command: command.name, author, conversation: conversation.jid }, "command");
      return await command.run({ args, about, author, conversation, services, available });
    } catch (error) {
      if (error instanceof Problem) return capitalised(error.message);
      services.log.error(
        { command: command?.name, stack: error instanceof Error && error.stack },
        messageOf(error),
      );
      return "⚠️ That failed because of a fault in Mailbell. Its log has the details.";
    }
  }

  #unavailable(name: string, conversation: Conversation): Problem | undefined {
    if (!findCommand(COMMANDS, name) || conversation.mailboxes.length > 0) return undefined;
    return new Problem(
      "No mailbox names you among its users. Being an admin opens none; see `users` in the configuration.",
    );
  }

  #refuseUnfit({ encrypted, delayedSince }: Incoming, command: string): void {
    if (encrypted) {
      throw new Problem(
        "I cannot read encrypted messages. Turn encryption off for this chat and send it again.",
      );
    }
    const ageMs = Date.now() - (delayedSince ?? Date.now());
    if (ageMs > this.#services.config.max_command_age * 1000) {
      throw new Problem(
        `I did not run "${excerpt(command)}": it reached me ${roughDuration(ageMs)} late. Send it again if you still want it.`,
      );
    }
  }

  async #send({ destination }: Conversation, answer: Answer): Promise<void> {
    const { store, chat } = this.#services;
    const texts = [answer]
      .flat()
      .flatMap((text) => (typeof text === "string" ? splitText(text).map((body) => ({ body })) : [text]));
    await store
      .transaction((tx) => queueTexts(tx, destination.to, texts))
      .catch(() => {
        if (chat.canReach(destination)) for (const { body } of texts) chat.sayNow(destination, body);
      });
  }
}

const HIDDEN_AUTHOR =
  "This room hides who is speaking, so I take no commands here. Make it non-anonymous, or make me a moderator.";
