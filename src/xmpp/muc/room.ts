// XEP-0045: the bot's stay in one room, for the length of a session.
import { Problem } from "../../common/problem.js";
import { supervise } from "../../common/supervise.js";
import { Bell } from "../../common/timing.js";
import { NS_ARCHIVE } from "../archive.js";
import { featuresOf } from "../disco.js";
import type { Element } from "../library.js";
import { contentOf, type Incoming, idsOf, NS_DELAY, type Post, stampOf, stanzaOf } from "../message.js";
import type { Session } from "../session.js";
import { attribute, isError, resourceOf, senderOf } from "../stanza.js";
import { join, Status, statusCodes } from "./join.js";
import { Occupants } from "./occupants.js";
import { mayBeJoined } from "./self-ping.js";
import { type RoomPlan, setUpExisting, setUpNew } from "./set-up.js";

export interface RoomState {
  /** Why nothing may be posted there now. */
  readonly problem: Problem | undefined;
  /** Anyone can enter, and the plan does not allow that. */
  readonly exposed: boolean;
  readonly archived: boolean;
  /** What is not as planned, though the room works. */
  readonly shortfalls: readonly string[];
}

export interface RoomOptions {
  readonly plan: RoomPlan;
  readonly nickname: string;
  readonly selfPingMs: number;
  onState(state: RoomState): void;
  onUsable(): void;
  onMessage(message: Incoming): void;
}

export class Room {
  /** The id of the bot's last message since it entered, corrections aside. */
  lastSent: string | undefined;
  readonly #session: Session;
  readonly #options: RoomOptions;
  readonly #jid: string;
  readonly #occupants = new Occupants();
  readonly #attention = new Bell();
  #nickname = "";
  #pastHistory = false;
  #removed = false;
  #changesSeen = 0;
  /** Undefined while the room is being entered or looked at again. */
  #state: RoomState | undefined;

  constructor(session: Session, options: RoomOptions) {
    this.#session = session;
    this.#options = options;
    this.#jid = options.plan.jid;
  }

  get isUsable(): boolean {
    return this.#state !== undefined && this.#state.problem === undefined;
  }

  /** The bot's address in the room. */
  get occupant(): string {
    return `${this.#jid}/${this.#nickname}`;
  }

  /** Everybody else's. */
  get others(): string[] {
    return this.#occupants.nicknames
      .filter((nickname) => nickname !== this.#nickname)
      .map((nickname) => `${this.#jid}/${nickname}`);
  }

  /** Stays in the room, entering again whenever need be, until the session ends. */
  keep(): Promise<void> {
    return supervise(this.#session.signal, {
      attempt: (up) => this.#stay(up),
      report: (problem) => {
        if (problem) this.#publish({ problem, exposed: false, archived: false, shortfalls: [] });
      },
    });
  }

  /** Returns its handle when the room reflects the post; throws StanzaError if it turns it down. */
  async send(post: Post): Promise<string> {
    if (!this.isUsable) throw new Problem("the room is not ready.");
    const isAnswer = (reply: Element): boolean =>
      reply.is("message") &&
      senderOf(reply) === this.#jid &&
      idsOf(reply).includes(post.id) &&
      (isError(reply) || resourceOf(attribute(reply, "from")) === this.#nickname);
    try {
      if (!post.replaces) this.lastSent = post.id;
      return (
        stampOf(await this.#session.exchange(stanzaOf(post, this.occupant), isAnswer), this.#jid) || post.id
      );
    } catch (error) {
      this.#attention.ring();
      throw error;
    }
  }

  /** Takes every stanza that comes from the room or its occupants. */
  receive(stanza: Element): void {
    if (isError(stanza)) return;
    if (stanza.is("presence")) this.#onPresence(stanza);
    else if (stanza.is("message") && attribute(stanza, "type") === "groupchat") this.#onMessage(stanza);
  }

  async #stay(up: () => void): Promise<void> {
    const { plan, selfPingMs } = this.#options;
    const session = this.#session;
    this.#pastHistory = false;
    this.lastSent = undefined;
    this.#occupants.clear();
    const { nickname, created } = await join(session, this.#jid, this.#options.nickname);
    this.#nickname = nickname;
    let shortfalls: string[] = [];
    if (created) shortfalls = await setUpNew(session, plan);
    else if (this.#isOwner) shortfalls = await setUpExisting(session, plan);
    up();
    do {
      await this.#inspect(shortfalls);
      this.#pastHistory = true;
      await this.#attention.wait(selfPingMs, session.signal);
    } while (!this.#removed && (await mayBeJoined(session, `${this.#jid}/${nickname}`)));
    throw new Problem("the bot was put out of it, and is entering again.");
  }

  get #isOwner(): boolean {
    return this.#occupants.affiliationOf(this.#nickname) === "owner";
  }

  async #inspect(setUpShortfalls: readonly string[]): Promise<void> {
    const changesSeen = this.#changesSeen;
    const features = await featuresOf(this.#session, this.#jid);
    // The answer may be out of date already; the bell has been rung for another look.
    if (changesSeen !== this.#changesSeen) return;
    const exposed = !features.has("muc_membersonly") && !this.#options.plan.allowOpen;
    const problem = exposed
      ? new Problem(
          "anyone can enter it, so its mail is held back. Make it members-only, or set allow_open = true for it.",
          { needsPerson: true },
        )
      : undefined;
    const shortfalls = [...setUpShortfalls];
    if (!this.#isOwner) shortfalls.push("the bot is not an owner, so it leaves the settings as they are");
    if (!features.has("muc_persistent")) shortfalls.push("it is not persistent");
    this.#publish({ problem, exposed, archived: features.has(NS_ARCHIVE), shortfalls });
  }

  #publish(state: RoomState): void {
    const wasUsable = this.isUsable;
    this.#state = state;
    this.#options.onState(state);
    if (this.isUsable && !wasUsable) this.#options.onUsable();
  }

  #lookAgain(): void {
    this.#state = undefined;
    this.#changesSeen++;
    this.#attention.ring();
  }

  #onPresence(presence: Element): void {
    const affiliation = this.#occupants.affiliationOf(this.#nickname);
    this.#occupants.update(presence);
    const codes = statusCodes(presence);
    if (!codes.includes(Status.self) && resourceOf(attribute(presence, "from")) !== this.#nickname) return;
    this.#removed = attribute(presence, "type") === "unavailable";
    if (!this.#removed && affiliation === this.#occupants.affiliationOf(this.#nickname)) return;
    if (this.#state) this.#lookAgain();
    else if (this.#removed) this.#attention.ring();
  }

  #onMessage(message: Element): void {
    const nickname = resourceOf(attribute(message, "from"));
    if (nickname === "" && statusCodes(message).length > 0) this.#lookAgain();
    const content = contentOf(message);
    if (!content) {
      this.#pastHistory ||= message.getChild("subject") !== undefined;
      return;
    }
    const replayed = message
      .getChildren("delay", NS_DELAY)
      .some((delay) => senderOf(delay) === this.#jid || senderOf(delay) === "");
    const author = this.#occupants.author(nickname);
    const own = nickname === this.#nickname || author.jid === this.#session.jid;
    if (!this.#pastHistory || replayed || own || nickname === "") return;
    const nicknames = [this.#nickname, this.#options.nickname];
    this.#options.onMessage({ ...content, destination: { to: this.#jid, isRoom: true }, author, nicknames });
  }
}
