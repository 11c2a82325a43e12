// XEP-0163: what an account publishes about itself.
import { xml } from "@xmpp/client";
import { submission } from "./data-form.js";
import type { Element } from "./library.js";
import type { Session } from "./session.js";
import { attribute, StanzaError, unlessRefused } from "./stanza.js";

const NS = "http://jabber.org/protocol/pubsub";
/** Mail may be waiting behind a request to somebody's server. */
const PATIENCE_MS = 10_000;
const MOST_TRIES = 4;
const OPEN: [string, string[]] = ["pubsub#access_model", ["open"]];

/** The newest item's content. Undefined if there is none; any other refusal is thrown. */
export async function fetchItem(session: Session, jid: string, node: string): Promise<Element | undefined> {
  try {
    const reply = await session.request(
      "get",
      jid,
      xml("pubsub", { xmlns: NS }, xml("items", { node, max_items: "1" })),
      PATIENCE_MS,
    );
    return reply.getChild("pubsub")?.getChild("items")?.getChild("item")?.getChildElements()[0];
  } catch (error) {
    if (isNotFound(error)) return undefined;
    throw error;
  }
}

/** For anyone to read, as people in a room are not the bot's contacts. */
export async function publishItem(
  session: Session,
  node: string,
  id: string,
  content: Element,
): Promise<void> {
  const publish = (...options: Element[]): Promise<Element> =>
    publishWithRetries(
      session,
      xml("pubsub", { xmlns: NS }, xml("publish", { node }, xml("item", { id }, content)), ...options),
    );
  const options = xml("publish-options", {}, submission([["FORM_TYPE", [`${NS}#publish-options`]], OPEN]));
  if (await unlessRefused(publish(options))) return;
  // The node exists with another access model, or the server takes no options.
  await publish();
  const configure = xml("configure", { node }, submission([["FORM_TYPE", [`${NS}#node_config`]], OPEN]));
  await unlessRefused(session.request("set", undefined, xml("pubsub", { xmlns: `${NS}#owner` }, configure)));
}

/** ejabberd fails to create a node while another account creates one, and says that it was not found. */
async function publishWithRetries(session: Session, request: Element): Promise<Element> {
  for (let tries = 1; ; tries++) {
    try {
      return await session.request("set", undefined, request);
    } catch (error) {
      if (!isNotFound(error) || tries === MOST_TRIES) throw error;
    }
  }
}

function isNotFound(error: unknown): boolean {
  return error instanceof StanzaError && error.condition === "item-not-found";
}

export async function subscribeTo(session: Session, jid: string, node: string): Promise<void> {
  await session.request(
    "set",
    jid,
    xml("pubsub", { xmlns: NS }, xml("subscribe", { node, jid: session.jid })),
  );
}

/** Empty unless the stanza tells of a change to a node. */
export function changedNode(stanza: Element): string {
  return attribute(stanza.getChild("event", `${NS}#event`)?.getChildElements()[0], "node");
}
