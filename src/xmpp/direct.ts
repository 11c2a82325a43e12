// RFC 6121: one-to-one messages.
import type { Element } from "./library.js";
import { contentOf, type Incoming, type Post, stanzaOf } from "./message.js";
import { pingServer } from "./ping.js";
import type { Session } from "./session.js";
import { attribute, isError, StanzaError, senderOf } from "./stanza.js";
import { sendAcknowledged } from "./stream-management.js";

/** Resolves once the server has taken the message; throws StanzaError if it turned it down. */
export async function sendDirect(session: Session, post: Post): Promise<void> {
  let bounce: Element | undefined;
  const stop = session.listen((stanza) => {
    if (isError(stanza) && attribute(stanza, "id") === post.id) bounce = stanza;
  });
  try {
    await sendAcknowledged(session, stanzaOf(post, session.jid));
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
