import type { Session } from "../session.js";
import { StanzaError } from "../stanza.js";
import { ARCHIVED, configure, invite, PERSISTENT, PRIVATE, type Settings, setAffiliation } from "./owner.js";

export interface RoomPlan {
  readonly jid: string;
  readonly owners: readonly string[];
  readonly members: readonly string[];
  readonly archive: boolean;
  /** Posts may go there even if anyone can enter. */
  readonly allowOpen: boolean;
}

/** Makes a room that the bot has just created private and its people's. Returns what fell short. */
export async function setUpNew(session: Session, plan: RoomPlan): Promise<string[]> {
  const shortfalls: string[] = [];
  const people = [...new Set([...plan.owners, ...plan.members])].filter((jid) => jid !== session.jid);
  // People first: until it is persistent the room vanishes with the bot, so a crash here starts afresh.
  for (const jid of people) {
    const affiliation = plan.owners.includes(jid) ? "owner" : "member";
    await setAffiliation(session, plan.jid, jid, affiliation).catch((error: unknown) => {
      if (!(error instanceof StanzaError)) throw error;
      shortfalls.push(`${jid} could not be added (${error.message})`);
    });
  }
  // Apart, so that a server which refuses persistence still gets a private room.
  shortfalls.push(
    ...(await apply(session, plan.jid, PRIVATE, true)),
    ...(await setUpExisting(session, plan)),
  );
  for (const jid of people) invite(session, plan.jid, jid);
  return shortfalls;
}

/** Keeps a room and its history, and leaves the rest as its owners have it. Returns what fell short. */
export function setUpExisting(session: Session, plan: RoomPlan): Promise<string[]> {
  return apply(session, plan.jid, { ...PERSISTENT, ...(plan.archive && ARCHIVED) }, false);
}

async function apply(session: Session, room: string, wanted: Settings, isNew: boolean): Promise<string[]> {
  try {
    const unchanged = await configure(session, room, wanted, isNew);
    return unchanged.map((field) => `the server did not apply ${field}`);
  } catch (error) {
    if (error instanceof StanzaError) return [`the server refused its settings (${error.message})`];
    throw error;
  }
}
