import { Problem } from "../common/problem.js";
import { Queue } from "../common/queue.js";
import { roughDuration } from "../common/timing.js";
import { excerpt } from "../common/wording.js";
import { type Decrypted, decryptMessage } from "../notify/omemo/decrypt.js";
import type { AdHocCommand } from "../xmpp/ad-hoc.js";
import type { Incoming } from "../xmpp/message.js";
import { COMMANDS } from "./all.js";
import { sendAnswer } from "./answer.js";
import { type Answer, findCommand, NeedsConfirmation, type Services } from "./command.js";
import { awaitConfirmation } from "./confirm.js";
import { Conversation } from "./conversation.js";
import { execute, failureText } from "./execute.js";
import { formsFor } from "./forms.js";
import { type Intent, intentsOf } from "./intent.js";
import { RateLimit } from "./rate-limit.js";

const TYPING_AFTER_MS = 400;
const EXPOSED =
  'Anyone can enter this room, so I take no commands here. An admin can say "room set ROOM members-only on" in a direct chat.';
const HIDDEN_AUTHOR =
  "This room hides who is speaking, so I take no commands here. Make it non-anonymous, or make me a moderator.";

const UNTRUSTED =
  '🔒 That came from a device that is not trusted, so I did nothing. From a verified one, say "trust" and its fingerprint.';

type Opened = Incoming & { readonly decrypted?: Decrypted };

/** Decides whether a message is a command that may run, runs it at most once, and queues the answer. */
export class Dispatcher {
  readonly #services: Services;
  readonly #rateLimit: RateLimit;
  readonly #conversations = new Map<string, { conversation: Conversation; turns: Queue }>();

  constructor(services: Services) {
    this.#services = services;
    this.#rateLimit = new RateLimit(() => services.config.max_commands_per_minute);
  }

  /** Resolves when the answer is queued. A conversation's commands run in the order given. */
  async receive(received: Incoming): Promise<void> {
    if (!this.#mayCommand(received)) return;
    const { conversation, turns } = this.#conversationOf(received.destination.to);
    await turns.run(async () => {
      // Its author may have been removed while it waited.
      const message = this.#mayCommand(received) && (await this.#opened(received));
      if (!message) return;
      for (const intent of await intentsOf(this.#services.store, message))
        await this.#serve(message, intent, conversation);
    });
  }

  /** The ad-hoc commands of a person's direct chat. What a room passes on could be from any of its occupants. */
  offerTo(jid: string): AdHocCommand[] {
    const { audience } = this.#services;
    if (!audience.isKnown(jid) || audience.destination(jid).isRoom) return [];
    const { conversation, turns } = this.#conversationOf(jid);
    return formsFor(this.#services, conversation).map((form) => ({
      ...form,
      run: async (answers) =>
        this.#rateLimit.admit(jid) === "run"
          ? turns.run(() => form.run(answers))
          : { text: this.#tooFast, failed: true },
    }));
  }

  /** Resolves when every command that has been received is done. */
  async settled(): Promise<void> {
    await Promise.all([...this.#conversations.values()].map(({ turns }) => turns.run(async () => undefined)));
  }

  async #opened(message: Incoming): Promise<Opened | undefined> {
    const { destination, author, envelope } = message;
    if (!envelope || !author.jid) return message;
    const decrypted = await decryptMessage(this.#services, destination, author.jid, envelope);
    // Reactions lie outside the envelope, so it does not vouch for them.
    return (
      decrypted && { ...message, body: decrypted.text, reactions: undefined, encrypted: false, decrypted }
    );
  }

  #mayCommand({ destination: { to, isRoom }, author }: Incoming): boolean {
    const { audience, chat } = this.#services;
    if (!audience.isKnown(to) || audience.destination(to).isRoom !== isRoom) return false;
    return (
      !isRoom || (author.isMember && !chat.link?.rooms.get(to)?.occupants.hasLostMembership(author.jid ?? ""))
    );
  }

  get #tooFast(): string {
    return `That is over ${this.#services.config.max_commands_per_minute} commands in a minute. I am skipping yours until you slow down.`;
  }

  async #serve(message: Opened, intent: Intent, conversation: Conversation): Promise<void> {
    const { chat } = this.#services;
    const { destination, author } = message;
    const verdict = this.#rateLimit.admit(author.jid ?? message.from);
    if (verdict === "ignore") return;
    if (chat.roomState(destination.to)?.exposed)
      return chat.sayNow(
        destination,
        EXPOSED.replace("ROOM", () => destination.to),
      );
    if (!author.jid) return chat.sayNow(destination, HIDDEN_AUTHOR);
    if (message.decrypted?.isTrusted === false) return chat.sayNow(destination, UNTRUSTED);

    const typing = setTimeout(() => chat.link?.showTyping(destination), TYPING_AFTER_MS);
    const answer =
      verdict === "warn" ? this.#tooFast : await this.#answer(message, intent, conversation, author.jid);
    clearTimeout(typing);
    if (answer !== undefined) {
      const request = { services: this.#services, conversation, device: message.decrypted?.device };
      await sendAnswer(request, findCommand(COMMANDS, intent.name), answer);
    }
  }

  #conversationOf(jid: string): { conversation: Conversation; turns: Queue } {
    const entry = this.#conversations.get(jid) ?? {
      conversation: new Conversation(this.#services.audience.destination(jid), this.#services),
      turns: new Queue(),
    };
    this.#conversations.set(jid, entry);
    return entry;
  }

  /** Undefined for a command that has been here before. */
  async #answer(
    message: Opened,
    { name, args, about, isNew }: Intent,
    conversation: Conversation,
    author: string,
  ): Promise<Answer | undefined> {
    const request = {
      args,
      about,
      author,
      conversation,
      services: this.#services,
      device: message.decrypted?.device,
    };
    try {
      const mayRun = await isNew().catch((error: unknown) => {
        if (!findCommand(COMMANDS, name)?.worksWithoutStore) throw error;
        return true;
      });
      if (!mayRun) return undefined;
      this.#refuseUnfit(message, `${name} ${args || about.join(" ")}`.trim());
      return await execute(name, request);
    } catch (error) {
      if (!(error instanceof NeedsConfirmation)) return failureText(this.#services, name, error);
      return awaitConfirmation(request, error, () => execute(name, { ...request, confirmed: true }));
    }
  }

  #refuseUnfit({ encrypted, delayedSince }: Incoming, command: string): void {
    if (encrypted) {
      throw new Problem("I cannot read that kind of encryption. Use OMEMO, or none, and send it again.");
    }
    const ageMs = Date.now() - (delayedSince ?? Date.now());
    if (ageMs > this.#services.config.max_command_age * 1000) {
      throw new Problem(
        `I did not run "${excerpt(command)}": it reached me ${roughDuration(ageMs)} late. Send it again if you still want it.`,
      );
    }
  }
}
