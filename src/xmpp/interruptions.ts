// While it shuts down, ejabberd can archive a direct message for its sender and never pass it on.
import { xml } from "@xmpp/client";
import { serverName } from "./disco.js";
import type { Post } from "./message.js";
import { type Session, ShutDown } from "./session.js";
import { attribute, domainOf, StanzaError, unlessRefused } from "./stanza.js";

const NS_LAST = "jabber:iq:last";

interface Interruption {
  readonly id: string;
  /** By `performance.now()`. */
  readonly sentAt: number;
  readonly byShutdown: boolean;
}

/** Each person's latest post that was sent and never confirmed. */
export class Interruptions {
  readonly #latest = new Map<string, Interruption>();

  note({ to, id, isRoom }: Post, sentAt: number, error: unknown): void {
    if (isRoom || error instanceof StanzaError) return;
    const known = this.#latest.get(to);
    // The first try stays in the archive, whatever becomes of later ones.
    const first = known?.id === id ? known : { id, sentAt, byShutdown: false };
    this.#latest.set(to, { ...first, byShutdown: first.byShutdown || error instanceof ShutDown });
  }

  /** Whether the archive may hold this post though it was never delivered. */
  async mayHaveDropped(session: Session, { to, id }: Post): Promise<boolean> {
    const known = this.#latest.get(to);
    // Prosody archives and routes in one step.
    if (known?.id !== id || /^prosody/i.test(await serverName(session))) return false;
    // Word of a shutdown does not always arrive.
    return known.byShutdown || hasStartedSince(session, known.sentAt);
  }
}

/** XEP-0012 §5. False if the server does not say. */
async function hasStartedSince(session: Session, time: number): Promise<boolean> {
  const query = xml("query", { xmlns: NS_LAST });
  const reply = await unlessRefused(session.request("get", domainOf(session.jid), query));
  const uptime = Number.parseInt(attribute(reply?.getChild("query", NS_LAST), "seconds"), 10);
  return uptime <= Math.ceil((performance.now() - time) / 1000);
}
