import { asProblem, Problem } from "../common/problem.js";
import { Backoff, Bell } from "../common/timing.js";
import { capitalised } from "../common/wording.js";
import type { DeviceName } from "../store/devices.js";
import { saveHandle } from "../store/handles.js";
import { dequeue, firstText, queuedMails, queueTexts } from "../store/outbox.js";
import { type Content, confirmPost, dropPost, readPost, type StoredPost, sealPost } from "../store/posts.js";
import type { Tx } from "../store/store.js";
import type { Destination } from "../xmpp/message.js";
import { StanzaError } from "../xmpp/stanza.js";
import { composeMail } from "./compose.js";
import type { Notifier } from "./notifier.js";
import { recipientsOf, Unencryptable } from "./omemo/recipients.js";
import type { Pacer, Turn } from "./pacer.js";
import { wireSize } from "./split.js";

const IDLE_MS = 3_600_000;
const LOOK_FOR_KEYS_MS = 20_000;
const STANZA_OVERHEAD_BYTES = 250;
/** Refusals of one post's content before it gives way, so that it cannot block all that follows. */
const CONTENT_REFUSALS = 3;
/** Another server may return a direct message long after the bot's own took it. */
const BOUNCE_MEMORY_MS = 10 * 60_000;
const BOUNCE_MEMORY_POSTS = 100;

export interface CourierOptions {
  readonly notifier: Notifier;
  readonly pacer: Pacer;
  onSending(conversation: string, post: StoredPost): void;
  /** Called with the problem at each failure, and with none at each delivery. */
  report(conversation: string, problem: Problem | undefined): void;
}

/** A post to send, or how long to wait for one. */
type Next = { readonly post: StoredPost; readonly inDoubt: boolean } | { readonly waitMs: number };

/** Whom a message is encrypted for, which depends on whose encrypted message it answers. */
interface Recipients {
  readonly asker: DeviceName | undefined;
  readonly devices: readonly DeviceName[];
}

/**
 * Drains one conversation's outbox, one post at a time. A post's id and text are on disk before it
 * is sent, and one that may have got through is looked up in the archive before it is sent again.
 */
export class Courier {
  readonly #conversation: string;
  readonly #options: CourierOptions;
  readonly #work = new Bell();
  readonly #retry = new Bell();
  readonly #backoff: Backoff;
  readonly #recent = new Map<string, Content>();
  #textsWaiting = true;
  #queueing: AbortController | undefined;
  /** What the database has yet to learn. It is kept here until then, as the disk may be full. */
  #outcome: ((tx: Tx) => Promise<unknown>) | undefined;
  #refusals = 0;
  #explained = "";

  constructor(conversation: string, options: CourierOptions) {
    this.#conversation = conversation;
    this.#options = options;
    // A refused direct message may still land in its reader's archive, once for each try.
    this.#backoff = new Backoff(500, this.#destination.isRoom ? 30_000 : 15 * 60_000);
  }

  wake(kind: "mail" | "text"): void {
    if (kind === "text") {
      this.#textsWaiting = true;
      this.#queueing?.abort();
      // It may be an answer that can be encrypted, or follow a change of policy.
      if (this.#explained) this.#retry.ring();
    }
    this.#work.ring();
  }

  /** Something has changed that may let a held post through. */
  retryNow(): void {
    this.#retry.ring();
    this.#work.ring();
  }

  /** A post that was thought delivered and has come back; given out once. */
  recall(id: string): Content | undefined {
    const content = this.#recent.get(id);
    this.#recent.delete(id);
    return content;
  }

  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        const waitMs = await this.#step();
        if (waitMs > 0) await this.#work.wait(waitMs, signal);
      } catch (error) {
        if (!signal.aborted && this.#isReachable)
          this.#options.report(this.#destination.to, asProblem(error));
        await this.#record().catch(() => undefined);
        if (error instanceof Unencryptable) this.#explain(error);
        await this.#retry.wait(
          Math.min(this.#backoff.next(), error instanceof Unencryptable ? LOOK_FOR_KEYS_MS : IDLE_MS),
          signal,
        );
      }
    }
    await this.#record().catch(() => undefined);
  }

  get #destination(): Destination {
    return this.#options.notifier.audience.destination(this.#conversation);
  }

  /** Another process may queue for someone whom this one's configuration does not know, or not yet. */
  get #isReachable(): boolean {
    const { audience, chat } = this.#options.notifier;
    return audience.isKnown(this.#conversation) && chat.canReach(this.#destination);
  }

  /** Returns how long there is nothing to do. */
  async #step(): Promise<number> {
    await this.#record();
    if (!this.#isReachable) return IDLE_MS;
    if (this.#textsWaiting) {
      this.#textsWaiting = false;
      try {
        if ((await this.#sendNext(undefined)) === 0) this.#textsWaiting = true;
      } catch (error) {
        this.#textsWaiting = true;
        throw error;
      }
      return 0;
    }
    this.#queueing = new AbortController();
    const turn = await this.#options.pacer.turn(this.#queueing.signal);
    return turn ? this.#sendNext(turn).finally(turn.end) : 0;
  }

  /** Texts need no turn; mail does. */
  async #sendNext(turn: Turn | undefined): Promise<number> {
    const { chat } = this.#options.notifier;
    const next = await this.#prepare(turn !== undefined);
    if ("waitMs" in next) return next.waitMs;
    const post = { ...this.#destination, ...next.post };
    turn?.weigh(
      (post.envelope ? JSON.stringify(post.envelope).length : wireSize(post.body)) + STANZA_OVERHEAD_BYTES,
    );
    const handle = (next.inDoubt && (await chat.findDelivered(post))) || (await this.#send(post));
    this.#outcome = async (tx) => {
      await confirmPost(tx, post.to, post.id);
      await saveHandle(tx, post.to, handle, post.mailIds ?? []);
    };
    if (post.queuedAt) this.#options.notifier.meter.delivered((Date.now() - post.queuedAt) / 1000);
    this.#refusals = 0;
    if (!post.encryptFor) this.#explained = "";
    this.#backoff.reset();
    if (!post.isRoom) this.#remember(post);
    this.#options.report(post.to, undefined);
    return 0;
  }

  async #send(post: StoredPost & Destination): Promise<string> {
    const {
      notifier: { chat },
      onSending,
    } = this.#options;
    // A correction that comes too late would show as a new message.
    if (post.replaces && !chat.online().isLatest(post, post.replaces)) return post.id;
    onSending(post.to, post);
    return chat.deliver(post).catch((error: unknown) => this.#failed(post, error));
  }

  /** Finding the recipients' devices takes the network, so it is done between two transactions. */
  async #prepare(mailToo: boolean, recipients?: Recipients): Promise<Next> {
    const { notifier } = this.#options;
    const next = await notifier.store.transaction((tx) => this.#next(tx, mailToo, recipients));
    if (!("asker" in next)) return next;
    return this.#prepare(mailToo, {
      ...next,
      devices: await recipientsOf(notifier, this.#destination, next.asker),
    });
  }

  async #next(
    tx: Tx,
    mailToo: boolean,
    recipients: Recipients | undefined,
  ): Promise<Next | Pick<Recipients, "asker">> {
    const { notifier } = this.#options;
    const conversation = this.#destination.to;
    const unconfirmed = await readPost(tx, conversation);
    if (unconfirmed) return { post: unconfirmed, inDoubt: true };
    const text = await firstText(tx, conversation, this.#explained !== "");
    if (!text && !(mailToo && (await queuedMails(tx, conversation, 1)).length > 0))
      return { waitMs: IDLE_MS };
    const asker = text?.content.encryptFor;
    if (!recipients || JSON.stringify(recipients.asker) !== JSON.stringify(asker)) return { asker };

    if (text) await dequeue(tx, [text]);
    const composed = text?.content ??
      (await composeMail(tx, notifier, this.#destination)) ?? { waitMs: IDLE_MS };
    if (!("body" in composed)) return composed;
    const { devices } = recipients;
    const envelope =
      devices.length > 0 ? await notifier.keychain.encrypt(tx, devices, composed.body) : undefined;
    return { post: await sealPost(tx, conversation, { ...composed, envelope }), inDoubt: false };
  }

  #explain({ message }: Unencryptable): void {
    if (message !== this.#explained)
      this.#options.notifier.chat.sayNow(this.#destination, `🔒 ${capitalised(message)}`);
    this.#explained = message;
  }

  #failed(post: StoredPost, error: unknown): never {
    if (!(error instanceof StanzaError)) throw error;
    const { to, isRoom } = this.#destination;
    const blamesContent = error.condition === "policy-violation" && !error.temporary;
    if (blamesContent && ++this.#refusals >= CONTENT_REFUSALS) {
      this.#outcome = (tx) => dropPost(tx, to).then(() => queueTexts(tx, to, [standInFor(post.body)]));
    } else if (!isRoom) {
      // The bot's own archive holds a refused message too, so its id would look delivered.
      this.#outcome = (tx) => sealPost(tx, to, post);
    }
    throw new Problem(
      `the chat server refuses messages to it (${error.message}). They are kept and retried.`,
    );
  }

  async #record(): Promise<void> {
    if (this.#outcome) await this.#options.notifier.store.transaction(this.#outcome);
    this.#outcome = undefined;
  }

  #remember({ id, body, isLink, mailIds, replaces, encryptFor }: StoredPost): void {
    if (replaces) return;
    this.#recent.set(id, { body, isLink, mailIds, encryptFor });
    const [oldest] = this.#recent.keys();
    if (oldest && this.#recent.size > BOUNCE_MEMORY_POSTS) this.#recent.delete(oldest);
    setTimeout(() => this.#recent.delete(id), BOUNCE_MEMORY_MS).unref();
  }
}

function standInFor(body: string): string {
  const numbers = body.match(/(?<=^(?:📧 )?)#\d+/gmu) ?? [];
  const topic = numbers.length > 0 ? ` about ${numbers.join(", ")}` : "";
  return `⚠️ The chat server would not take a message${topic}, because of its content or size.`;
}
