import { z } from "zod";
import { QUIET_KEYWORD } from "../mailbox.js";
import type { FetchedMail } from "./listing.js";

/** How far a mail's received date may lag behind those of the mails before it. */
const DISORDER_MS = 24 * 3_600_000;

const cursorSchema = z.object({
  account: z.string(),
  uidValidity: z.string(),
  /** The first UID that has not been looked at. */
  next: z.number(),
  /** When watching began. */
  startedAt: z.number(),
  /** Mail received up to this time has been dealt with, whether or not its identity is remembered. */
  settledAt: z.number(),
  /** After a change of UIDVALIDITY, UIDs below this may be old mail under a new number. */
  renumberedBelow: z.number(),
});

/** A folder's stored position. */
export type Cursor = Readonly<z.infer<typeof cursorSchema>>;

export function parseCursor(stored: string): Cursor {
  return cursorSchema.parse(JSON.parse(stored));
}

export function isNews(cursor: Cursor, { uid, receivedAt, flags }: FetchedMail): boolean {
  if (flags.has(QUIET_KEYWORD) || flags.has("\\Deleted")) return false;
  const seen = flags.has("\\Seen");
  if (uid < cursor.renumberedBelow) return !seen && receivedAt.getTime() > cursor.settledAt;
  // Old mail that someone has read and filed here. Servers keep whole seconds.
  return !(seen && receivedAt.getTime() < cursor.startedAt - 1_000);
}

export function movedPast(cursor: Cursor, mails: readonly FetchedMail[], next: number): Cursor {
  // While old mail is being gone through again, its dates come in no order that can be trusted.
  if (cursor.next < cursor.renumberedBelow) return { ...cursor, next };
  const newest = Math.min(Date.now(), Math.max(0, ...mails.map((mail) => mail.receivedAt.getTime())));
  return { ...cursor, next, settledAt: Math.max(cursor.settledAt, newest - DISORDER_MS) };
}
