import { xml } from "@xmpp/client";
import { Problem } from "../common/problem.js";
import { Abilities } from "./abilities.js";
import { type AdHocCommand, answerAdHoc } from "./ad-hoc.js";
import { enableOwnArchive } from "./archive.js";
import { type ContactOptions, Contacts } from "./contacts.js";
import { readDirect, sendDirect } from "./direct.js";
import { answerDisco, ownPresence } from "./disco.js";
import type { Element } from "./library.js";
import {
  type Destination,
  type Incoming,
  NS_CORRECTION,
  NS_RECEIPTS,
  NS_STATES,
  type Post,
} from "./message.js";
import { type Invitation, readInvitation } from "./muc/invitations.js";
import { Room, type RoomState } from "./muc/room.js";
import type { RoomPlan } from "./muc/set-up.js";
import { DeviceLists } from "./omemo/device-lists.js";
import { DEVICE_LIST } from "./omemo/envelope.js";
import { changedNode } from "./pep.js";
import { publishProfile } from "./profile.js";
import type { Session } from "./session.js";
import { attribute, isError, StanzaError, senderOf } from "./stanza.js";

export interface LinkOptions extends ContactOptions {
  readonly nickname: string;
  readonly pingIntervalMs: number;
  onRoom(jid: string, state: RoomState): void;
  onRestored(jid: string, changes: readonly string[]): void;
  onInvitation(invitation: Invitation): void;
  offerTo(jid: string): readonly AdHocCommand[];
  onMessage(message: Incoming): void;
  onBounce(conversation: string, id: string, error: StanzaError): void;
  onReachable(conversation: string): void;
}

/** The bot's conversations, for the length of one session. */
export class Link {
  readonly session: Session;
  readonly contacts: Contacts;
  readonly deviceLists: DeviceLists;
  readonly rooms = new Map<string, Room>();
  readonly since = performance.now();
  archived = false;
  readonly #options: LinkOptions;
  readonly #abilities: Abilities;
  /** The id of the last message to each person, corrections aside. */
  readonly #lastSent = new Map<string, string>();

  constructor(session: Session, options: LinkOptions) {
    this.session = session;
    this.#options = options;
    this.contacts = new Contacts(session, options);
    this.deviceLists = new DeviceLists(session);
    this.#abilities = new Abilities(session);
    answerDisco(session);
    answerAdHoc(session, options.offerTo);
    session.listen((stanza) => this.#route(stanza));
  }

  async goOnline(): Promise<void> {
    this.archived = await enableOwnArchive(this.session);
    await this.contacts.goOnline();
    // A server without PEP just shows no picture.
    publishProfile(this.session).catch(() => undefined);
  }

  /** Stays in these rooms, and in no others. */
  keepRooms(plans: readonly RoomPlan[]): void {
    const wanted = new Set(plans.map(({ jid }) => jid));
    for (const [jid, room] of this.rooms) if (!wanted.has(jid) && this.rooms.delete(jid)) room.leave();
    for (const plan of plans) (this.rooms.get(plan.jid) ?? this.#enter(plan)).replan(plan);
  }

  #enter(plan: RoomPlan): Room {
    const { nickname, pingIntervalMs, onMessage, onReachable, onRoom, onRestored } = this.#options;
    const room = new Room(this.session, {
      plan,
      nickname,
      selfPingMs: pingIntervalMs,
      onMessage,
      onUsable: () => onReachable(plan.jid),
      onRestored: (changes) => onRestored(plan.jid, changes),
      onState: (state) => onRoom(plan.jid, state),
    });
    this.rooms.set(plan.jid, room);
    void room.keep();
    return room;
  }

  room(jid: string): Room {
    const room = this.rooms.get(jid);
    if (!room) throw new Problem(`the bot is not in ${jid}.`);
    return room;
  }

  /** Returns the id that replies and reactions will name it by. */
  async deliver(post: Post): Promise<string> {
    if (post.isRoom) return this.room(post.to).send(post);
    if (!post.replaces) this.#lastSent.set(post.to, post.id);
    await sendDirect(this.session, post);
    return post.id;
  }

  /** Clients take a correction only for the last message from the same session. */
  isLatest({ to, isRoom }: Destination, id: string): boolean {
    return (isRoom ? this.rooms.get(to)?.lastSent : this.#lastSent.get(to)) === id;
  }

  takesCorrections({ to, isRoom }: Destination): Promise<boolean> {
    return this.#abilities.allHave(
      isRoom ? this.room(to).others : this.contacts.clientsOf(to),
      NS_CORRECTION,
    );
  }

  showTyping({ to, isRoom }: Destination): void {
    const hint = xml("no-store", { xmlns: "urn:xmpp:hints" });
    this.session.post(
      xml(
        "message",
        { to, type: isRoom ? "groupchat" : "chat" },
        xml("composing", { xmlns: NS_STATES }),
        hint,
      ),
    );
  }

  /** Whether a status would reach anyone there. */
  isWatchedBy({ to, isRoom }: Destination): boolean {
    return isRoom ? this.rooms.get(to)?.isUsable === true : this.contacts.isSubscriber(to);
  }

  /** To that conversation alone. */
  showStatus(destination: Destination, status: string): void {
    if (!this.isWatchedBy(destination)) return;
    const { to, isRoom } = destination;
    this.session.post(ownPresence(isRoom ? this.room(to).occupant : to, status));
  }

  #route(stanza: Element): void {
    const sender = senderOf(stanza);
    if (changedNode(stanza) === DEVICE_LIST) this.#options.onReachable(sender);
    const room = this.rooms.get(sender);
    room?.receive(stanza);
    if (room || sender === this.session.jid) return;
    this.contacts.receive(stanza);
    if (!stanza.is("message")) return;
    if (isError(stanza)) this.#options.onBounce(sender, attribute(stanza, "id"), new StanzaError(stanza));
    const invitation = readInvitation(stanza);
    if (invitation) this.#options.onInvitation(invitation);
    const message = invitation ? undefined : readDirect(stanza);
    if (!message) return;
    if (stanza.getChild("request", NS_RECEIPTS) && this.#options.isKnown(sender)) {
      const receipt = xml("received", { xmlns: NS_RECEIPTS, id: attribute(stanza, "id") });
      this.session.post(xml("message", { to: message.from, type: "chat" }, receipt));
    }
    this.#options.onReachable(sender);
    this.#options.onMessage(message);
  }
}
