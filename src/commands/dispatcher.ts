import { createHash } from "node:crypto";
import { messageOf, Problem } from "../common/problem.js";
import { Queue } from "../common/queue.js";
import { roughDuration } from "../common/timing.js";
import { capitalised, excerpt } from "../common/wording.js";
import { splitText } from "../notify/split.js";
import { takeCommand } from "../store/once.js";
import { queueTexts } from "../store/outbox.js";
import { COMMANDS_KEPT_MS } from "../store/prune.js";
import type { Incoming } from "../xmpp/message.js";
import { COMMANDS } from "./all.js";
import { type Answer, findCommand, type Services } from "./command.js";
import { Conversation } from "./conversation.js";
import { unknownCommand } from "./help.js";
import { type CommandLine, parseCommand } from "./parse.js";
import { RateLimit } from "./rate-limit.js";

/** A shorter id may be a counter, which starts again when its client does. */
const UNIQUE_ID_LENGTH = 10;
const COUNTER_MEMORY_MS = 10 * 60_000;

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
    const { audience, chat, config } = this.#services;
    const { destination, author } = message;
    const line = parseCommand(message.body, { ...destination, nicknames: message.nicknames });
    const isKnown = audience.isKnown(destination.to) && (!destination.isRoom || author.isMember);
    if (!line || !isKnown) return;

    const verdict = this.#rateLimit.admit(author.jid ?? message.from);
    if (verdict === "ignore") return;
    const refusal = this.#refusalInRoom(message);
    if (refusal || !author.jid) return chat.sayNow(destination, refusal ?? HIDDEN_AUTHOR);

    const { jid } = author;
    const { conversation, turns } = this.#conversationOf(message);
    const tooFast = `That is over ${config.max_commands_per_minute} commands in a minute. I am skipping yours until you slow down.`;
    await turns.run(async () => {
      const answer = verdict === "warn" ? tooFast : await this.#answer(message, line, conversation, jid);
      if (answer !== undefined) await this.#send(conversation, answer);
    });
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
    { name, args }: CommandLine,
    conversation: Conversation,
    author: string,
  ): Promise<Answer | undefined> {
    const services = this.#services;
    const available = COMMANDS.filter(
      ({ access }) => access === "known" || conversation.mailboxes.length > 0,
    );
    const command = findCommand(available, name);
    try {
      const isNew = await this.#take(message, author).catch((error: unknown) => {
        if (!command?.worksWithoutStore) throw error;
        return true;
      });
      if (!isNew) return undefined;
      this.#refuseUnfit(message);
      if (!command)
        throw this.#unavailable(name, conversation) ?? unknownCommand(name, conversation, available);
      services.log.debug({ command: command.name, author, conversation: conversation.jid }, "command");
      return await command.run({ args, author, conversation, services, available });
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

  #refuseUnfit({ encrypted, delayedSince, body }: Incoming): void {
    if (encrypted) {
      throw new Problem(
        "I cannot read encrypted messages. Turn encryption off for this chat and send it again.",
      );
    }
    const ageMs = Date.now() - (delayedSince ?? Date.now());
    if (ageMs > this.#services.config.max_command_age * 1000) {
      throw new Problem(
        `I did not run "${excerpt(body)}": it reached me ${roughDuration(ageMs)} late. Send it again if you still want it.`,
      );
    }
  }

  async #take({ destination, from, id, body, delayedSince }: Incoming, author: string): Promise<boolean> {
    // With no id, only a delay stamp tells a redelivery from the same command typed again.
    if (id === "" && delayedSince === undefined) return true;
    const isUnique = id.length >= UNIQUE_ID_LENGTH;
    const key = createHash("sha256")
      .update(JSON.stringify([destination.to, isUnique ? author : from, id || delayedSince, body]))
      .digest("base64url");
    const memoryMs = isUnique || delayedSince !== undefined ? COMMANDS_KEPT_MS : COUNTER_MEMORY_MS;
    return this.#services.store.transaction((tx) => takeCommand(tx, key, memoryMs));
  }

  async #send({ destination }: Conversation, answer: Answer): Promise<void> {
    const { store, chat } = this.#services;
    const texts = [answer].flat().flatMap((text) => splitText(text));
    await store
      .transaction((tx) => queueTexts(tx, destination.to, texts))
      .catch(() => {
        if (chat.canReach(destination)) for (const text of texts) chat.sayNow(destination, text);
      });
  }
}

const HIDDEN_AUTHOR =
  "This room hides who is speaking, so I take no commands here. Make it non-anonymous, or make me a moderator.";
