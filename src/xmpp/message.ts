// RFC 6121 §5 messages, with ids (XEP-0359), delays (0203), corrections (0308), replies (0461), reactions (0444),
// links (0066), chat states (0085) and the opt-out from styling (0393).
import { xml } from "@xmpp/client";
import type { Envelope } from "../ratchet/envelope.js";
import type { Element } from "./library.js";
import { envelopeElements, readEnvelope } from "./omemo/envelope.js";
import { attribute } from "./stanza.js";

const NS_IDS = "urn:xmpp:sid:0";
export const NS_DELAY = "urn:xmpp:delay";
export const NS_CORRECTION = "urn:xmpp:message-correct:0";
export const NS_REACTIONS = "urn:xmpp:reactions:0";
export const NS_RECEIPTS = "urn:xmpp:receipts";
export const NS_REPLY = "urn:xmpp:reply:0";
export const NS_STATES = "http://jabber.org/protocol/chatstates";

/** Where a conversation takes place: a person's bare JID, or a room's. */
export interface Destination {
  readonly to: string;
  readonly isRoom: boolean;
}

/** A message of the bot's, whose id stays the same however often it is tried. */
export interface Post extends Destination {
  readonly id: string;
  readonly body: string;
  readonly createdAt: number;
  /** The body is a file's URL, for clients to show in line. */
  readonly isLink?: boolean | undefined;
  /** The id of the post that it corrects. */
  readonly replaces?: string | undefined;
  /** The handle of the bot's own post that it follows up. */
  readonly replyTo?: string | undefined;
  /** The last post known to have arrived there, which bounds a search of the archive. */
  readonly previousId?: string | undefined;
  /** Goes in place of the body. */
  readonly envelope?: Envelope | undefined;
}

export interface Author {
  /** The real bare JID; undefined where a room hides it. */
  readonly jid: string | undefined;
  /** In a room: a member, admin or owner of it. */
  readonly isMember: boolean;
}

export interface Incoming {
  readonly destination: Destination;
  readonly author: Author;
  /** The full JID that it came from. */
  readonly from: string;
  /** The sender's id for it, else the server's; the same when it is delivered again. May be empty. */
  readonly id: string;
  readonly body: string;
  /** When it was written, if it was held up on the way. */
  readonly delayedSince: number | undefined;
  /** In any way; `envelope` is there if that is OMEMO. */
  readonly encrypted: boolean;
  readonly envelope: Envelope | undefined;
  /** The handle of the message that it replies or reacts to: the room's id for it, or in a direct chat the sender's. */
  readonly target: string | undefined;
  /** All of its author's reactions to the target, as of now. The body is then empty. */
  readonly reactions: readonly string[] | undefined;
  /** What the bot answers to there. */
  readonly nicknames: readonly string[];
}

/** `self` is the bot's address in that conversation. */
export function stanzaOf(
  { to, isRoom, id, body, isLink, replaces, replyTo, envelope }: Post,
  self: string,
): Element {
  return xml(
    "message",
    { to, id, type: isRoom ? "groupchat" : "chat" },
    ...(envelope ? envelopeElements(envelope) : [xml("body", {}, body)]),
    xml("origin-id", { xmlns: NS_IDS, id }),
    xml("unstyled", { xmlns: "urn:xmpp:styling:0" }),
    xml("active", { xmlns: NS_STATES }),
    ...(isLink && !envelope ? [xml("x", { xmlns: "jabber:x:oob" }, xml("url", {}, body))] : []),
    ...(replaces ? [xml("replace", { xmlns: NS_CORRECTION, id: replaces })] : []),
    ...(replyTo ? [xml("reply", { xmlns: NS_REPLY, to: self, id: replyTo })] : []),
  );
}

/** The id that a room gave a message. */
export function stampOf(message: Element, room: string): string {
  return attribute(
    message.getChildren("stanza-id", NS_IDS).find((stamp) => attribute(stamp, "by") === room),
    "id",
  );
}

/** Rooms may rewrite the one and archives may strip the other. */
export function idsOf(message: Element): string[] {
  const ids = [attribute(message.getChild("origin-id", NS_IDS), "id"), attribute(message, "id")];
  return ids.filter((id) => id !== "");
}

/** Undefined for a message without text or reactions, such as a typing notice. */
export function contentOf(
  message: Element,
): Omit<Incoming, "destination" | "author" | "nicknames"> | undefined {
  const reactions = message.getChild("reactions", NS_REACTIONS);
  const body = reactions ? "" : (message.getChildText("body")?.trim() ?? "");
  const envelope = readEnvelope(message);
  if (!body && !reactions && !envelope) return undefined;
  const stamps = message
    .getChildren("delay", NS_DELAY)
    .map((delay) => Date.parse(attribute(delay, "stamp")))
    .filter(Number.isFinite);
  return {
    from: attribute(message, "from"),
    id: idsOf(message)[0] ?? attribute(message.getChild("stanza-id", NS_IDS), "id"),
    body,
    envelope,
    target: attribute(reactions ?? message.getChild("reply", NS_REPLY), "id") || undefined,
    reactions: reactions?.getChildren("reaction").map((reaction) => reaction.text()),
    delayedSince: stamps.length > 0 ? Math.min(...stamps) : undefined,
    encrypted: message.getChild("encrypted") !== undefined || message.getChild("encryption") !== undefined,
  };
}
