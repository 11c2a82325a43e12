// XEP-0198: acknowledgements, without resumption.
import { type Client, xml } from "@xmpp/client";
import type { Element } from "./library.js";
import type { Session } from "./session.js";

const NS = "urn:xmpp:sm:3";

export function configureAcks(client: Client): void {
  // Pings watch the link, on every server.
  client.streamManagement.timeout = 0;
  client.streamManagement.requestAckInterval = 0;
  client.streamManagement.setMaxListeners(0);
  // A resumable session outlives a killed bot, which then looks online while commands pile up unheard.
  const send = client.send.bind(client);
  client.send = (element: Element): Promise<void> => {
    if (element.is("enable", NS)) delete element.attrs.resume;
    return send(element);
  };
}

/** Sends a stanza, and waits for the server to take responsibility for it if it acknowledges at all. */
export async function sendAcknowledged(session: Session, stanza: Element): Promise<void> {
  const acks = session.client.streamManagement;
  if (!acks.enabled) return session.send(stanza);
  let onAck: (acknowledged: Element) => void = () => undefined;
  const acknowledged = new Promise<void>((resolve) => {
    onAck = (element) => element === stanza && resolve();
  });
  acks.on("ack", onAck);
  try {
    await session.send(stanza);
    await session.send(xml("r", { xmlns: NS }));
    await session.whileUp(() => acknowledged);
  } finally {
    acks.off("ack", onAck);
  }
}
