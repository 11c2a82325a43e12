import type { Client } from "@xmpp/client";
import { xml } from "@xmpp/client";
import { hideSensitive } from "@xmpp/debug";
import type { Logger } from "pino";
import type { Element } from "./library.js";
import { attribute } from "./stanza.js";

/** Logs every element. @xmpp/debug's own printer would bypass the log and show room passwords. */
export function logWire(client: Client, log: Logger): void {
  const logAs = (direction: string) => (element: Element) =>
    log.debug({ wire: "xmpp" }, `${direction} ${hideSensitive(maskedCopy(element)).toString()}`);
  client.on("element", logAs("IN"));
  client.on("send", logAs("OUT"));
}

function maskedCopy(element: Element): Element {
  const secret =
    element.name === "password" ||
    attribute(element, "type") === "text-private" ||
    attribute(element, "var") === "muc#roomconfig_roomsecret";
  const attributes = { ...element.attrs, ...(attribute(element, "password") && { password: "***" }) };
  const children = element.children.map((child) => (typeof child === "string" ? child : maskedCopy(child)));
  return xml(element.name, attributes, ...(secret ? ["***"] : children));
}
