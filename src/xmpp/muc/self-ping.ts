// XEP-0410: a room can forget an occupant without saying so.
import { ping } from "../ping.js";
import { NoAnswer, type Session } from "../session.js";
import { StanzaError } from "../stanza.js";

const STILL_JOINED = ["service-unavailable", "feature-not-implemented"];
const UNDECIDED = ["remote-server-not-found", "remote-server-timeout"];

/**
 * False only when the room says so. Unlike the XEP this counts item-not-found as out: it is what
 * servers answer for a room that no longer exists, and the bot never changes its nickname.
 */
export async function mayBeJoined(session: Session, occupant: string): Promise<boolean> {
  try {
    await ping(session, occupant);
    return true;
  } catch (error) {
    if (error instanceof NoAnswer) return true;
    if (error instanceof StanzaError) return [...STILL_JOINED, ...UNDECIDED].includes(error.condition);
    throw error;
  }
}
