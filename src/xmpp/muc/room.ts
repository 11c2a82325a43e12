// XEP-0045: the bot's stay in one room, for the length of a session.
import { xml } from "@xmpp/client";
import { Problem } from "../../common/problem.js";
import { Queue } from "../../common/queue.js";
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
import { fetchAffiliations } from "./owner.js";
import { mayBeJoined } from "./self-ping.js";
import { Keeper, type RoomPlan } from "./set-up.js";

/** Not every drift is announced by the room. */
const RESTORE_EVERY_MS = 10 * 60_000;
const LONGEST_LOOK_MS = 10_000;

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
  onRestored(changes: readonly string[]): void;
  onMessage(message: Incoming): void;
}

export class Room {
  /** The id of the bot's last message since it entered, corrections aside. */
  lastSent: string | undefined;
  readonly occupants = new Occupants();
  readonly #session: Session;
  readonly #options: RoomOptions;
  readonly #jid: string;
  readonly #chores = new Queue();
  readonly #end = new AbortController();
  #plan: RoomPlan;
  #keeper: Keeper;
  #topic = "";
  #isMembersOnly = false;
  #showsJids = false;
  readonly #attention = new Bell();
  readonly #published = new Bell();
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
    this.#plan = options.plan;
    this.#keeper = new Keeper(session, this.#jid);
  }

  get isUsable(): boolean {
    return this.#state !== undefined && this.#state.problem === undefined;
  }

  get #hasIntruder(): boolean {
    return this.#isMembersOnly && this.occupants.guests.some((nickname) => nickname !== this.#nickname);
  }

  /** The bot's address in the room. */
  get occupant(): string {
    return `${this.#jid}/${this.#nickname}`;
  }

  /** Everybody else's. */
  get others(): string[] {
    return this.occupants.nicknames
      .filter((nickname) => nickname !== this.#nickname)
      .map((nickname) => `${this.#jid}/${nickname}`);
  }

  get isOwner(): boolean {
    return this.occupants.affiliationOf(this.#nickname) === "owner";
  }

  get topic(): string {
    return this.#topic;
  }

  /** Everybody else who may read the room, here or away. Undefined where that cannot be known. */
  async members(): Promise<string[] | undefined> {
    if (!this.#isMembersOnly || !this.#showsJids) return undefined;
    const members = await this.occupants.members(() => fetchAffiliations(this.#session, this.#jid));
    return members?.filter((jid) => jid !== this.#session.jid);
  }

  /** Waits for the look that follows a change. */
  async isExposed(): Promise<boolean> {
    while (!this.#state) if (!(await this.#published.wait(LONGEST_LOOK_MS, this.#end.signal))) return false;
    return this.#state.exposed;
  }

  replan(plan: RoomPlan): void {
    if (JSON.stringify(plan) === JSON.stringify(this.#plan)) return;
    this.#plan = plan;
    this.#keeper.shortfalls.clear();
    this.#lookAgain();
  }

  /** For a change to both the room and its plan, which must not be taken for drift when half done. */
  administer<T>(work: () => Promise<T>): Promise<T> {
    return this.#chores.run(work);
  }

  async setTopic(topic: string): Promise<void> {
    // Prosody does not echo a topic that stays the same.
    if (topic === this.topic) return;
    await this.#session.exchange(
      xml("message", { to: this.#jid, type: "groupchat" }, xml("subject", {}, topic)),
      (reply) =>
        senderOf(reply) === this.#jid &&
        reply.is("message") &&
        (isError(reply) || reply.getChildText("subject") === topic),
    );
  }

  leave(): void {
    this.#end.abort();
    this.#session.post(xml("presence", { to: this.occupant, type: "unavailable" }));
  }

  /** Stays in the room, entering again whenever need be, until it is left or the session ends. */
  keep(): Promise<void> {
    void this.#session.ended.then(() => this.#end.abort());
    return supervise(this.#end.signal, {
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
    if (!stanza.is("message")) return;
    if (resourceOf(attribute(stanza, "from")) === "" && this.occupants.update(stanza)) this.#attention.ring();
    if (attribute(stanza, "type") === "groupchat") this.#onMessage(stanza);
  }

  async #stay(up: () => void): Promise<void> {
    const [session, { signal }] = [this.#session, this.#end];
    this.#pastHistory = false;
    this.lastSent = undefined;
    this.occupants.clear();
    const { nickname, created } = await join(session, this.#jid, this.#options.nickname);
    this.#nickname = nickname;
    this.#keeper = new Keeper(session, this.#jid);
    if (created) {
      await this.#keeper.setUpNew(this.#plan);
      await this.#restore();
    }
    up();
    let restoreAt = 0;
    do {
      if (performance.now() >= restoreAt) {
        const changes = await this.#restore();
        if (changes.length > 0) this.#options.onRestored(changes);
        restoreAt = performance.now() + RESTORE_EVERY_MS;
      }
      await this.#inspect();
      this.#pastHistory = true;
      if (await this.#attention.wait(this.#options.selfPingMs, signal)) restoreAt = 0;
    } while (!signal.aborted && !this.#removed && (await mayBeJoined(session, this.occupant)));
    throw new Problem("the bot was put out of it, and is entering again.");
  }

  #restore(): Promise<string[]> {
    return this.#chores.run(async () => {
      if (!this.isOwner) return [];
      const changes = await this.#keeper.restore(this.#plan);
      if (this.occupants.knowsOfNonMembers)
        changes.push(...(await this.#keeper.shutOut(this.#plan, this.occupants.guests)));
      const { topic = this.#topic } = this.#plan;
      if (topic === this.#topic) return changes;
      return [...changes, ...(await this.#keeper.restoreTopic(topic, () => this.setTopic(topic)))];
    });
  }

  async #inspect(): Promise<void> {
    const changesSeen = this.#changesSeen;
    const features = await featuresOf(this.#session, this.#jid);
    // The answer may be out of date already; the bell has been rung for another look.
    if (changesSeen !== this.#changesSeen) return;
    this.#isMembersOnly = features.has("muc_membersonly");
    this.#showsJids = features.has("muc_nonanonymous");
    const exposed = (!this.#isMembersOnly || this.#hasIntruder) && !this.#plan.allowOpen;
    const problem = exposed
      ? new Problem(
          this.#isMembersOnly
            ? "somebody is in it who is no member, so its mail is held back. Put them out, and turn its moderation off."
            : "anyone can enter it, so its mail is held back. Make it members-only, or set allow_open = true for it.",
          { needsPerson: true },
        )
      : undefined;
    const shortfalls = [...this.#keeper.shortfalls.values()];
    if (!this.isOwner) shortfalls.push("the bot is not an owner, so it leaves the settings as they are");
    if (!features.has("muc_persistent")) shortfalls.push("it is not persistent");
    this.#publish({ problem, exposed, archived: features.has(NS_ARCHIVE), shortfalls });
  }

  #publish(state: RoomState): void {
    const wasUsable = this.isUsable;
    this.#state = state;
    this.#published.ring();
    this.#options.onState(state);
    if (this.isUsable && !wasUsable) this.#options.onUsable();
  }

  #lookAgain(): void {
    this.#state = undefined;
    this.#changesSeen++;
    this.#attention.ring();
  }

  #onPresence(presence: Element): void {
    const affiliation = this.occupants.affiliationOf(this.#nickname);
    const isOfNonMember = this.occupants.update(presence);
    if (isOfNonMember && this.#isMembersOnly) this.#lookAgain();
    const codes = statusCodes(presence);
    if (!codes.includes(Status.self) && resourceOf(attribute(presence, "from")) !== this.#nickname) return;
    this.#removed = attribute(presence, "type") === "unavailable";
    if (!this.#removed && affiliation === this.occupants.affiliationOf(this.#nickname)) return;
    if (this.#state) this.#lookAgain();
    else if (this.#removed) this.#attention.ring();
  }

  #onMessage(message: Element): void {
    const nickname = resourceOf(attribute(message, "from"));
    if (nickname === "" && statusCodes(message).length > 0) this.#lookAgain();
    const content = contentOf(message);
    if (!content) {
      if (!message.getChild("subject")) return;
      this.#pastHistory = true;
      this.#topic = message.getChildText("subject") ?? "";
      if (this.#topic !== (this.#plan.topic ?? this.#topic)) this.#attention.ring();
      return;
    }
    const replayed = message
      .getChildren("delay", NS_DELAY)
      .some((delay) => senderOf(delay) === this.#jid || senderOf(delay) === "");
    const author = this.occupants.author(nickname);
    const own = nickname === this.#nickname || author.jid === this.#session.jid;
    if (!this.#pastHistory || replayed || own || nickname === "") return;
    const nicknames = [this.#nickname, this.#options.nickname];
    this.#options.onMessage({ ...content, destination: { to: this.#jid, isRoom: true }, author, nicknames });
  }
}
