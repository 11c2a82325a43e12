import { type Element, parse } from "ltx";

export const MUC = "http://jabber.org/protocol/muc";

export interface Stanza {
  /** The full JID; in a room, ROOM/NICKNAME. */
  from: string;
  type: string;
  id: string | undefined;
  xml: string;
  element: Element;
  /** When the client read it, as `now()` tells time. */
  at: number;
}

export interface Message extends Stanza {
  /** Empty for a message without one. */
  body: string;
}

const DEFAULT_TYPES: Record<string, string> = { message: "normal", presence: "available" };

export function readStanza(xml: string, at: number): Stanza {
  const element = parse(xml);
  const { from = "", type = DEFAULT_TYPES[element.name], id } = element.attrs;
  return { from, type, id, xml, element, at };
}

export function bare(jid: string): string {
  return jid.replace(/\/.*/s, "");
}

/** The MUC status codes of a presence: 110 is about oneself, 201 a new room, and so on (XEP-0045). */
export function statusCodes({ element }: Stanza): string[] {
  const statuses = element.getChild("x", `${MUC}#user`)?.getChildren("status") ?? [];
  return statuses.map((status) => status.attrs.code);
}

/** An error stanza. */
export class Refusal extends Error {
  /** Such as "forbidden" or "registration-required". */
  readonly condition: string;

  constructor(stanza: Stanza) {
    const condition = stanza.element.getChild("error")?.getChildElements()[0]?.getName() ?? "unknown";
    super(`${stanza.from} refused with ${condition}: ${stanza.xml}`);
    this.condition = condition;
  }
}
