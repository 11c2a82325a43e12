import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import { LoginGate } from "../auth/login-gate.js";
import { asProblem, Problem } from "../common/problem.js";
import { supervise } from "../common/supervise.js";
import { enableOwnArchive, isArchived } from "./archive.js";
import { type ConnectOptions, connect } from "./connect.js";
import { readDirect, sendDirect, showPresence } from "./direct.js";
import { answerDisco } from "./disco.js";
import type { Element } from "./library.js";
import { type Destination, type Incoming, type Post, stanzaOf } from "./message.js";
import { Room, type RoomState } from "./muc/room.js";
import type { RoomPlan } from "./muc/set-up.js";
import { keepAlive } from "./ping.js";
import type { Session } from "./session.js";
import { attribute, isError, StanzaError, senderOf } from "./stanza.js";

export interface ChatOptions extends ConnectOptions {
  readonly nickname: string;
  readonly rooms: readonly RoomPlan[];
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
  message: [message: Incoming];
  /** A direct message came back, perhaps long after the bot's own server took it. */
  bounce: [conversation: string, id: string, error: StanzaError];
  /** A room has become usable, or a person has shown a sign of life. */
  reachable: [conversation: string];
}

interface Link {
  readonly session: Session;
  readonly rooms: ReadonlyMap<string, Room>;
  readonly archived: boolean;
}

/** The bot's place in chat: it stays online and in its rooms, whatever happens to the connection. */
export class Chat extends EventEmitter<ChatEvents> {
  readonly #options: ChatOptions;
  readonly #roomStates = new Map<string, RoomState>();
  #link: Link | undefined;

  constructor(options: ChatOptions) {
    super();
    this.#options = options;
  }

  run(signal: AbortSignal): Promise<void> {
    const gate = new LoginGate(this.#options.credentials);
    return supervise(signal, {
      attempt: async (up) => this.#serve(await gate.pass(() => connect(this.#options)), signal, up),
      report: (problem) => this.emit("link", problem),
    });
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

  /** Resolves once the post is confirmed. StanzaError means refused; any other failure leaves it in doubt. */
  async deliver(post: Post): Promise<void> {
    const { session, rooms } = this.#online();
    if (!post.isRoom) return sendDirect(session, post);
    const room = rooms.get(post.to);
    if (!room) throw new Problem(`the bot is not in ${post.to}.`);
    return room.send(post);
  }

  /** Settles a doubt. Where no archive can tell, the answer is no: better twice than never. */
  async wasDelivered(post: Post): Promise<boolean> {
    const { session } = this.#online();
    if (!this.hasArchive(post)) return false;
    try {
      return await isArchived(session, post);
    } catch (error) {
      if (error instanceof StanzaError && !error.temporary) return false;
      throw error;
    }
  }

  /** Unconfirmed, and unchecked for who may be listening: never for anything about mail. */
  sayNow(destination: Destination, body: string): void {
    this.#link?.session.post(stanzaOf({ ...destination, id: randomUUID(), body, createdAt: Date.now() }));
  }

  #online(): Link {
    if (!this.#link) throw new Problem("the bot is not online.");
    return this.#link;
  }

  async #serve(session: Session, signal: AbortSignal, up: () => void): Promise<void> {
    const { pingIntervalMs, timeoutMs, isKnown } = this.#options;
    const leave = (): void => void session.close();
    if (signal.aborted) return session.close();
    signal.addEventListener("abort", leave);
    const rooms = new Map(this.#options.rooms.map((plan) => [plan.jid, this.#room(session, plan)]));
    try {
      void keepAlive(session, pingIntervalMs, timeoutMs);
      answerDisco(session);
      session.listen((stanza) => this.#route(stanza, session, rooms));
      const archived = await enableOwnArchive(session);
      await showPresence(session, isKnown);
      this.#link = { session, rooms, archived };
      up();
      await Promise.all([...rooms.values()].map((room) => room.keep()));
      throw await session.ended;
    } catch (error) {
      session.destroy(asProblem(error));
      throw error;
    } finally {
      this.#link = undefined;
      signal.removeEventListener("abort", leave);
    }
  }

  #room(session: Session, plan: RoomPlan): Room {
    return new Room(session, {
      onUsable: () => this.emit("reachable", plan.jid),
      plan,
      nickname: this.#options.nickname,
      selfPingMs: this.#options.pingIntervalMs,
      onMessage: (message) => this.emit("message", message),
      onState: (state) => {
        const known = this.#roomStates.get(plan.jid)?.shortfalls ?? [];
        for (const text of state.shortfalls)
          if (!known.includes(text)) this.emit("shortfall", plan.jid, text);
        this.#roomStates.set(plan.jid, state);
        this.emit("room", plan.jid, state);
      },
    });
  }

  #route(stanza: Element, session: Session, rooms: ReadonlyMap<string, Room>): void {
    const sender = senderOf(stanza);
    const room = rooms.get(sender);
    if (room) room.receive(stanza);
    else if (!stanza.is("message") || sender === session.jid) return;
    else if (isError(stanza)) this.emit("bounce", sender, attribute(stanza, "id"), new StanzaError(stanza));
    else {
      const message = readDirect(stanza);
      if (!message) return;
      this.emit("reachable", sender);
      this.emit("message", message);
    }
  }
}
