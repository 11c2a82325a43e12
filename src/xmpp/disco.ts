// XEP-0030: what others can do, and what the bot can.
import { xml } from "@xmpp/client";
import type { Element } from "./library.js";
import { NS_PING } from "./ping.js";
import type { Session } from "./session.js";
import { attribute } from "./stanza.js";

const NS_INFO = "http://jabber.org/protocol/disco#info";
const OWN_FEATURES = [NS_INFO, NS_PING, "http://jabber.org/protocol/muc"];

export async function discoInfo(session: Session, to: string, node?: string): Promise<Element | undefined> {
  const reply = await session.request("get", to, xml("query", { xmlns: NS_INFO, ...(node && { node }) }));
  return reply.getChild("query", NS_INFO);
}

export async function featuresOf(session: Session, jid: string): Promise<Set<string>> {
  const features = (await discoInfo(session, jid))?.getChildren("feature") ?? [];
  return new Set(features.map((feature) => attribute(feature, "var")));
}

export function answerDisco(session: Session): void {
  session.client.iqCallee.get(NS_INFO, "query", () =>
    xml(
      "query",
      { xmlns: NS_INFO },
      xml("identity", { category: "client", type: "bot", name: "Mailbell" }),
      ...OWN_FEATURES.map((feature) => xml("feature", { var: feature })),
    ),
  );
}
