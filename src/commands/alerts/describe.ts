// A conversation's preferences in words.
import { roughDuration } from "../../common/timing.js";
import { longDate } from "../../notify/dates.js";
import { USUAL_DIGEST } from "../../notify/schedule.js";
import type { Preferences } from "../../store/preferences.js";

export const FOR_GOOD = Number.MAX_SAFE_INTEGER;
const SHOWN = {
  full: "the sender, the subject and a preview",
  headers: "only the sender and the subject",
  count: "only a count",
};

function clock(minutes: number): string {
  return new Date(minutes * 60_000).toISOString().slice(11, 16);
}

export function zoneOf({ timeZone }: Preferences): string {
  return new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
}

export const describe = {
  mute({ mutedUntil = 0, timeZone }: Preferences): string {
    if (mutedUntil <= Date.now()) return "Not muted.";
    return mutedUntil === FOR_GOOD
      ? "Muted until you unmute."
      : `Muted until ${longDate(new Date(mutedUntil), timeZone)}.`;
  },
  quiet({ quiet, ...rest }: Preferences): string {
    return quiet
      ? `Quiet from ${clock(quiet.from)} to ${clock(quiet.to)} (${zoneOf(rest)}).`
      : "No quiet hours.";
  },
  digest({ digest: { at, all } = { at: USUAL_DIGEST, all: false }, ...rest }: Preferences): string {
    const when = at === "hourly" ? "every hour" : `at ${clock(at)} (${zoneOf(rest)})`;
    return all
      ? `Mail comes as a digest ${when}.`
      : `Mail comes at once; what a rule holds for the digest comes ${when}.`;
  },
  timezone: (preferences: Preferences): string => `The time zone here is ${zoneOf(preferences)}.`,
  dnd: ({ heedsDnd }: Preferences): string =>
    `Mail is ${heedsDnd ? "" : "not "}held while you are set to do not disturb.`,
  privacy: ({ privacy = "full" }: Preferences): string => `Notifications show ${SHOWN[privacy]}.`,
  remind: ({ remindAfterMs }: Preferences): string =>
    remindAfterMs
      ? `Unclaimed mail is brought up again after ${roughDuration(remindAfterMs)}.`
      : "No reminders of unclaimed mail.",
};
