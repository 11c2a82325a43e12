// XEP-0030 and XEP-0115: what others can do, and what the bot can.
import { createHash } from "node:crypto";
import { xml } from "@xmpp/client";
import type { Element } from "./library.js";
import { NS_CORRECTION, NS_REACTIONS, NS_RECEIPTS, NS_REPLY, NS_STATES } from "./message.js";
import { DEVICE_LIST } from "./omemo/envelope.js";
import { NS_PING } from "./ping.js";
import type { Session } from "./session.js";
import { attribute, domainOf, unlessRefused } from "./stanza.js";

const NS_INFO = "http://jabber.org/protocol/disco#info";
const NS_CAPS = "http://jabber.org/protocol/caps";
export const NS_ITEMS = "http://jabber.org/protocol/disco#items";
export const NS_COMMANDS = "http://jabber.org/protocol/commands";
const OWN_FEATURES = [
  ...[NS_ITEMS, NS_COMMANDS, "jabber:x:data", "jabber:x:conference", `${DEVICE_LIST}+notify`],
  ...[NS_INFO, NS_CAPS, NS_PING, NS_CORRECTION, NS_REACTIONS, NS_RECEIPTS, NS_REPLY, NS_STATES],
  "http://jabber.org/protocol/muc",
].sort();
const OWN_HASH = createHash("sha1")
  .update(`client/bot//Mailbell<${OWN_FEATURES.join("<")}<`)
  .digest("base64");

export function ownPresence(to: string | undefined, status: string, ...more: Element[]): Element {
  const caps = xml("c", { xmlns: NS_CAPS, hash: "sha-1", node: "urn:mailbell", ver: OWN_HASH });
  return xml("presence", { to }, ...(status ? [xml("status", {}, status)] : []), caps, ...more);
}

export async function discoInfo(session: Session, to: string, node?: string): Promise<Element | undefined> {
  const reply = await session.request("get", to, xml("query", { xmlns: NS_INFO, ...(node && { node }) }));
  return reply.getChild("query", NS_INFO);
}

/** Empty if the bot's own server does not tell. */
export async function serverName(session: Session): Promise<string> {
  const info = await unlessRefused(discoInfo(session, domainOf(session.jid)));
  const identity = info?.getChildren("identity").find((each) => attribute(each, "category") === "server");
  return attribute(identity, "name");
}

export async function featuresOf(session: Session, jid: string): Promise<Set<string>> {
  const features = (await discoInfo(session, jid))?.getChildren("feature") ?? [];
  return new Set(features.map((feature) => attribute(feature, "var")));
}

/** The first of the server's services that has the feature. Those whose name is `likely` are asked first. */
export async function findService(
  session: Session,
  feature: string,
  likely: RegExp,
): Promise<{ jid: string; info: Element } | undefined> {
  const domain = domainOf(session.jid);
  const listing = await unlessRefused(session.request("get", domain, xml("query", { xmlns: NS_ITEMS })));
  const items = (listing?.getChild("query")?.getChildren("item") ?? []).map((item) => attribute(item, "jid"));
  for (const jid of new Set([...items.filter((item) => likely.test(item)), domain, ...items])) {
    const info = await unlessRefused(discoInfo(session, jid));
    if (info?.getChildren("feature").some((each) => attribute(each, "var") === feature)) return { jid, info };
  }
  return undefined;
}

export function answerDisco(session: Session): void {
  session.client.iqCallee.get(NS_INFO, "query", ({ stanza }: { stanza: Element }) =>
    xml(
      "query",
      { xmlns: NS_INFO, node: attribute(stanza.getChild("query"), "node") || undefined },
      xml("identity", { category: "client", type: "bot", name: "Mailbell" }),
      ...OWN_FEATURES.map((feature) => xml("feature", { var: feature })),
    ),
  );
}
