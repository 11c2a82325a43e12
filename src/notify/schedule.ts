// When a conversation wants to hear of mail.
import { instantOf, wallClockAt } from "../common/time-zone.js";
import type { Preferences } from "../store/preferences.js";
import type { Chat } from "../xmpp/chat.js";

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;
export const USUAL_DIGEST = 8 * 60;
/** People's presence takes this long to come in after the bot has connected. */
export const PRESENCE_SETTLES_MS = 3_000;

export function isQuiet({ quiet, timeZone }: Preferences, now: number): boolean {
  if (!quiet) return false;
  const minute = (wallClockAt(now, timeZone) % DAY_MS) / MINUTE_MS;
  return quiet.from < quiet.to
    ? minute >= quiet.from && minute < quiet.to
    : minute >= quiet.from || minute < quiet.to;
}

/** Muted, in its quiet hours, or not to be disturbed. */
export function isPaused({ link }: Chat, conversation: string, preferences: Preferences): boolean {
  const { mutedUntil = 0, heedsDnd } = preferences;
  if (mutedUntil > Date.now() || isQuiet(preferences, Date.now())) return true;
  if (!heedsDnd) return false;
  return (
    !link ||
    performance.now() - link.since < PRESENCE_SETTLES_MS ||
    link.contacts.wantsNoDisturbance(conversation)
  );
}

/** When the digest is due that has mail from `heldAt`. Each day has one, whatever its clocks do. */
export function digestDueAt({ digest, digestedAt = 0, timeZone }: Preferences, heldAt: number): number {
  // A machine whose clock was set back must not pass the same time again; one that was far ahead must not stall.
  const after = digestedAt < heldAt + DAY_MS ? Math.max(heldAt, digestedAt) : heldAt;
  const wallClock = wallClockAt(after, timeZone);
  if (digest?.at === "hourly") return after + HOUR_MS - (wallClock % HOUR_MS);
  const today = wallClock - (wallClock % DAY_MS) + (digest?.at ?? USUAL_DIGEST) * MINUTE_MS;
  const due = instantOf(today, timeZone);
  return due > after ? due : instantOf(today + DAY_MS, timeZone);
}
