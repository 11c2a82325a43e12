// XEP-0199: notices a link that is dead but still open.
import { xml } from "@xmpp/client";
import { Problem } from "../common/problem.js";
import { pause } from "../common/timing.js";
import { NoAnswer, type Session } from "./session.js";
import { domainOf, unlessRefused } from "./stanza.js";

export const NS_PING = "urn:xmpp:ping";

export async function ping(session: Session, to: string, timeoutMs?: number): Promise<void> {
  await session.request("get", to, xml("ping", { xmlns: NS_PING }), timeoutMs);
}

/** Any answer will do: it shows that the server has dealt with all that was sent before. */
export async function pingServer(session: Session, timeoutMs?: number): Promise<void> {
  await unlessRefused(ping(session, domainOf(session.jid), timeoutMs));
}

/** Lasts as long as the session, and ends it when the server falls silent. */
export async function keepAlive(session: Session, intervalMs: number, timeoutMs: number): Promise<void> {
  let heard = false;
  session.listen(() => {
    heard = true;
  });
  while (!session.signal.aborted) {
    await pause(intervalMs, session.signal);
    heard = false;
    await pingServer(session, timeoutMs).catch((error: unknown) => {
      // Under a rate limit the ping may be queued behind messages that are still getting through.
      if (error instanceof NoAnswer && !heard) {
        session.destroy(new Problem("the chat server stopped answering. If this lasts, check the network."));
      }
    });
  }
}
