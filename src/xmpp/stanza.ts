// RFC 6120 §8: addresses and errors.
import { xml } from "@xmpp/client";
import { Problem } from "../common/problem.js";
import { excerpt } from "../common/wording.js";
import type { Element } from "./library.js";

const NS_ERRORS = "urn:ietf:params:xml:ns:xmpp-stanzas";

export function attribute(element: Element | undefined, name: string): string {
  const value: unknown = element?.attrs[name];
  return typeof value === "string" ? value : "";
}

export function bareOf(jid: string): string {
  return (jid.split("/", 1)[0] ?? "").toLowerCase().normalize("NFC");
}

export function resourceOf(jid: string): string {
  const slash = jid.indexOf("/");
  return slash < 0 ? "" : jid.slice(slash + 1);
}

export function domainOf(jid: string): string {
  const bare = bareOf(jid);
  return bare.slice(bare.indexOf("@") + 1);
}

export function senderOf(stanza: Element): string {
  return bareOf(attribute(stanza, "from"));
}

export function isError(stanza: Element): boolean {
  return attribute(stanza, "type") === "error";
}

export function errorElement(condition: string): Element {
  return xml("error", { type: "cancel" }, xml(condition, { xmlns: NS_ERRORS }));
}

/** The other side answered, and the answer was no. */
export class StanzaError extends Problem {
  readonly condition: string;
  /** The error says that the same request may work later. */
  readonly temporary: boolean;

  constructor(stanza: Element) {
    const error = stanza.getChild("error");
    const condition =
      error?.getChildElements().find((child) => child.getNS() === NS_ERRORS && child.name !== "text")?.name ??
      "undefined-condition";
    const text = error?.getChildText("text", NS_ERRORS);
    super(excerpt(text ? `${condition}: ${text}` : condition));
    this.condition = condition;
    this.temporary = attribute(error, "type") === "wait";
  }
}

/** For optional features: a refusal becomes `undefined`, and a lost link is still thrown. */
export async function unlessRefused<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof StanzaError) return undefined;
    throw error;
  }
}
