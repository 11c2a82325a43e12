// XEP-0249, and XEP-0045 §7.8.2.
import { xml } from "@xmpp/client";
import type { Element } from "../library.js";
import type { Session } from "../session.js";
import { attribute, bareOf, isError, resourceOf, senderOf } from "../stanza.js";
import { NS_MUC_USER } from "./join.js";

const NS = "jabber:x:conference";

export interface Invitation {
  readonly room: string;
  readonly from: string;
  /** Only the room says who it is from, and any server can claim to be a room. */
  readonly isHearsay: boolean;
}

export function invite(session: Session, room: string, jid: string): void {
  session.post(xml("message", { to: jid }, xml("x", { xmlns: NS, jid: room })));
}

export function readInvitation(message: Element): Invitation | undefined {
  if (isError(message)) return undefined;
  const mediated = message.getChild("x", NS_MUC_USER)?.getChild("invite");
  if (mediated && resourceOf(attribute(message, "from")) === "") {
    return { room: senderOf(message), from: senderOf(mediated), isHearsay: true };
  }
  const room = bareOf(attribute(message.getChild("x", NS), "jid"));
  return room ? { room, from: senderOf(message), isHearsay: false } : undefined;
}
