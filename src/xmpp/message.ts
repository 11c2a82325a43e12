// RFC 6121 §5 messages, with XEP-0359 ids, XEP-0203 delays and XEP-0393's opt-out from styling.
import { xml } from "@xmpp/client";
import type { Element } from "./library.js";
import { attribute } from "./stanza.js";

const NS_IDS = "urn:xmpp:sid:0";
export const NS_DELAY = "urn:xmpp:delay";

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
  /** The last post known to have arrived there, which bounds a search of the archive. */
  readonly previousId?: string | undefined;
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
  readonly encrypted: boolean;
  /** What the bot answers to there. */
  readonly nicknames: readonly string[];
}

export function stanzaOf({ to, isRoom, id, body }: Post): Element {
  return xml(
    "message",
    { to, id, type: isRoom ? "groupchat" : "chat" },
    xml("body", {}, body),
    xml("origin-id", { xmlns: NS_IDS, id }),
    xml("unstyled", { xmlns: "urn:xmpp:styling:0" }),
  );
}

/** Rooms may rewrite the one and archives may strip the other. */
export function idsOf(message: Element): string[] {
  const ids = [attribute(message.getChild("origin-id", NS_IDS), "id"), attribute(message, "id")];
  return ids.filter((id) => id !== "");
}

/** Undefined for a message without text, such as a typing notice. */
export function contentOf(
  message: Element,
): Pick<Incoming, "from" | "id" | "body" | "delayedSince" | "encrypted"> | undefined {
  const body = message.getChildText("body")?.trim();
  if (!body) return undefined;
  const stamps = message
    .getChildren("delay", NS_DELAY)
    .map((delay) => Date.parse(attribute(delay, "stamp")))
    .filter(Number.isFinite);
  return {
    from: attribute(message, "from"),
    id: idsOf(message)[0] ?? attribute(message.getChild("stanza-id", NS_IDS), "id"),
    body,
    delayedSince: stamps.length > 0 ? Math.min(...stamps) : undefined,
    encrypted: message.getChild("encrypted") !== undefined || message.getChild("encryption") !== undefined,
  };
}
