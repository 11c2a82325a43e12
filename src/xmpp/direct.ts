// RFC 6121: one-to-one messages and presence subscriptions.
import { xml } from "@xmpp/client";
import type { Element } from "./library.js";
import { contentOf, type Incoming, type Post, stanzaOf } from "./message.js";
import { pingServer } from "./ping.js";
import type { Session } from "./session.js";
import { attribute, isError, StanzaError, senderOf, unlessRefused } from "./stanza.js";
import { sendAcknowledged } from "./stream-management.js";

const NS_ROSTER = "jabber:iq:roster";

/** Resolves once the server has taken the message; throws StanzaError if it turned it down. */
export async function sendDirect(session: Session, post: Post): Promise<void> {
  let bounce: Element | undefined;
  const stop = session.listen((stanza) => {
    if (isError(stanza) && attribute(stanza, "id") === post.id) bounce = stanza;
  });
  try {
    await sendAcknowledged(session, stanzaOf(post));
    // A refused message is acknowledged too, and its error may follow the acknowledgement.
    await pingServer(session);
  } catch (error) {
    if (!bounce) throw error;
  } finally {
    stop();
  }
  if (bounce) throw new StanzaError(bounce);
}

export function readDirect(message: Element): Incoming | undefined {
  const content = contentOf(message);
  if (!content || !["", "chat", "normal"].includes(attribute(message, "type"))) return undefined;
  const jid = senderOf(message);
  return {
    ...content,
    destination: { to: jid, isRoom: false },
    author: { jid, isMember: false },
    nicknames: [],
  };
}

/** Goes online, visible to known people who ask and to nobody else. */
export async function showPresence(session: Session, isKnown: (jid: string) => boolean): Promise<void> {
  const answer = (to: string): void =>
    session.post(xml("presence", { to, type: isKnown(to) ? "subscribed" : "unsubscribed" }));
  session.listen((stanza) => {
    if (stanza.is("presence") && attribute(stanza, "type") === "subscribe") answer(senderOf(stanza));
  });
  session.client.iqCallee.set(NS_ROSTER, "query", () => true);

  const roster = await unlessRefused(session.request("get", undefined, xml("query", { xmlns: NS_ROSTER })));
  for (const item of roster?.getChild("query", NS_ROSTER)?.getChildren("item") ?? []) {
    const jid = attribute(item, "jid");
    if (["from", "both"].includes(attribute(item, "subscription")) && !isKnown(jid)) answer(jid);
  }
  await session.send(xml("presence", {}, xml("status", {}, 'Say "help" to see what I can do')));
}
