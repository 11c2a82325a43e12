import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import { LoginGate } from "../auth/login-gate.js";
import { asProblem, Problem } from "../common/problem.js";
import { supervise } from "../common/supervise.js";
import type { AdHocCommand } from "./ad-hoc.js";
import { findArchived } from "./archive.js";
import { type ConnectOptions, connect } from "./connect.js";
import { Interruptions } from "./interruptions.js";
import { Link } from "./link.js";
import { type Destination, type Incoming, type Post, stanzaOf } from "./message.js";
import type { Invitation } from "./muc/invitations.js";
import type { RoomState } from "./muc/room.js";
import type { RoomPlan } from "./muc/set-up.js";
import { keepAlive } from "./ping.js";
import type { Session } from "./session.js";
import { StanzaError } from "./stanza.js";

export interface ChatOptions extends ConnectOptions {
  readonly nickname: string;
  readonly pingIntervalMs: number;
  /** Whether this person may see that the bot is online. */
  isKnown(jid: string): boolean;
}

interface ChatEvents {
  /** Online, or else why not. */
  link: [problem: Problem | undefined];
  room: [jid: string, state: RoomState];
  /** Something newly found not to be as planned in a room that works. */
  shortfall: [jid: string, text: string];
  /** The room had drifted from its plan. */
  restored: [jid: string, changes: readonly string[]];
  left: [jid: string];
  invitation: [invitation: Invitation];
  message: [message: Incoming];
  /** A direct message came back, perhaps long after the bot's own server took it. */
  bounce: [conversation: string, id: string, error: StanzaError];
  /** A room has become usable, or a person has shown a sign of life. */
  reachable: [conversation: string];
  /** A known person has come, gone, changed their availability or subscribed. */
  presence: [jid: string];
}

/** The bot's place in chat: it stays online and in its rooms, whatever happens to the connection. */
export class Chat extends EventEmitter<ChatEvents> {
  /** The forms that a person may use. */
  offerTo: (jid: string) => readonly AdHocCommand[] = () => [];
  #options: ChatOptions;
  #spell = new AbortController();
  #plans: readonly RoomPlan[] = [];
  readonly #roomStates = new Map<string, RoomState>();
  readonly #interruptions = new Interruptions();
  #link: Link | undefined;

  constructor(options: ChatOptions) {
    super();
    this.#options = options;
  }

  /** `confirmTurn` comes before each login, which would put out whichever process has the turn now. */
  async run(signal: AbortSignal, confirmTurn: () => Promise<unknown>): Promise<void> {
    const stop = (): void => this.#spell.abort();
    signal.addEventListener("abort", stop);
    while (!signal.aborted) {
      this.#spell = new AbortController();
      const [options, spell] = [this.#options, this.#spell.signal];
      const gate = new LoginGate(options.credentials);
      await supervise(spell, {
        attempt: async (up) =>
          this.#serve(await gate.pass(() => confirmTurn().then(() => connect(options))), spell, up),
        report: (problem) => this.emit("link", problem),
      });
    }
  }

  /** Logs in anew. */
  reconfigure(options: ChatOptions): void {
    this.#options = options;
    this.#spell.abort();
  }

  keepRooms(plans: readonly RoomPlan[]): void {
    const kept = new Set(plans.map(({ jid }) => jid));
    for (const { jid } of this.#plans.filter((plan) => !kept.has(plan.jid))) {
      this.#roomStates.delete(jid);
      this.emit("left", jid);
    }
    this.#plans = plans;
    this.#link?.keepRooms(plans);
  }

  /** What to call a person there, so that their client takes it for a mention. */
  nameOf({ to }: Destination, jid: string): string {
    return this.#link?.rooms.get(to)?.occupants.nicknameOf(jid) ?? jid;
  }

  roomState(jid: string): RoomState | undefined {
    return this.#roomStates.get(jid);
  }

  canReach({ to, isRoom }: Destination): boolean {
    if (!this.#link || this.#link.session.signal.aborted) return false;
    return !isRoom || this.#link.rooms.get(to)?.isUsable === true;
  }

  hasArchive({ to, isRoom }: Destination): boolean {
    return (isRoom ? this.roomState(to) : this.#link)?.archived === true;
  }

  /** Undefined while offline. */
  get link(): Link | undefined {
    return this.#link;
  }

  online(): Link {
    if (!this.#link) throw new Problem("the bot is not online.");
    return this.#link;
  }

  /** Returns the post's handle once it is confirmed. StanzaError means refused; any other failure leaves it in doubt. */
  async deliver(post: Post): Promise<string> {
    const [link, sentAt] = [this.online(), performance.now()];
    try {
      return await link.deliver(post);
    } catch (error) {
      this.#interruptions.note(post, sentAt, error);
      throw error;
    }
  }

  /** Settles a doubt: the post's handle, if it arrived. Where no archive can tell it did not: better twice than never. */
  async findDelivered(post: Post): Promise<string | undefined> {
    const { session } = this.online();
    if (!this.hasArchive(post)) return undefined;
    if (await this.#interruptions.mayHaveDropped(session, post)) {
      this.#options.log.warn(
        { post: post.id },
        "sending again what the chat server's shutdown left in doubt",
      );
      return undefined;
    }
    try {
      return await findArchived(session, post);
    } catch (error) {
      if (error instanceof StanzaError && !error.temporary) return undefined;
      throw error;
    }
  }

  /** Unconfirmed, and unchecked for who may be listening: never for anything about mail. */
  sayNow(destination: Destination, body: string): void {
    this.#link?.session.post(stanzaOf({ ...destination, id: randomUUID(), body, createdAt: Date.now() }, ""));
  }

  async #serve(session: Session, signal: AbortSignal, up: () => void): Promise<void> {
    const { pingIntervalMs, timeoutMs } = this.#options;
    const leave = (): void => void session.close();
    if (signal.aborted) return session.close();
    signal.addEventListener("abort", leave);
    try {
      void keepAlive(session, pingIntervalMs, timeoutMs);
      const link = new Link(session, {
        ...this.#options,
        onRoom: (jid, state) => signal.aborted || this.#onRoom(jid, state),
        onRestored: (jid, changes) => this.emit("restored", jid, changes),
        onInvitation: (invitation) => this.emit("invitation", invitation),
        offerTo: (jid) => this.offerTo(jid),
        onMessage: (message) => this.emit("message", message),
        onBounce: (conversation, id, error) => this.emit("bounce", conversation, id, error),
        onReachable: (conversation) => this.emit("reachable", conversation),
        onPresence: (jid) => this.emit("presence", jid),
      });
      await link.goOnline();
      link.keepRooms(this.#plans);
      this.#link = link;
      up();
      throw await session.ended;
    } catch (error) {
      session.destroy(asProblem(error));
      throw error;
    } finally {
      this.#link = undefined;
      signal.removeEventListener("abort", leave);
    }
  }

  #onRoom(jid: string, state: RoomState): void {
    const known = this.#roomStates.get(jid)?.shortfalls ?? [];
    for (const text of state.shortfalls) if (!known.includes(text)) this.emit("shortfall", jid, text);
    this.#roomStates.set(jid, state);
    this.emit("room", jid, state);
  }
}
