// Times as people type them.
import { instantOf, wallClockAt } from "../common/time-zone.js";
import { plain } from "./parse.js";

const MINUTE_MS = 60_000;
const DAY_MS = 1440 * MINUTE_MS;
const MORNING = 8 * 60;
const UNITS: readonly [RegExp, number][] = [
  [/^s(?:ecs?|econds?)?$/, 1000],
  [/^m(?:ins?|inutes?)?$/, MINUTE_MS],
  [/^h(?:rs?|ours?)?$/, 60 * MINUTE_MS],
  [/^d(?:ays?)?$/, DAY_MS],
  [/^w(?:eeks?)?$/, 7 * DAY_MS],
];
const WEEKDAYS = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];
const NAMED_TIMES = new Map(
  Object.entries({ morning: MORNING, noon: 720, afternoon: 840, evening: 1080, tonight: 1200, midnight: 0 }),
);

/** "90m", "2 hours", "1h30m", "1h30"; in milliseconds. */
export function parseDuration(text: string): number | undefined {
  const words = plain(text)
    .replace(/^(?:in|for) /, "")
    .replace(/^an? /, "1 ")
    .replace(/^(\d+ ?h ?\d\d)$/, "$1m");
  if (!/^(?:\d{1,6}(?:\.\d+)? ?[a-z]+ ?){1,4}$/.test(words)) return undefined;
  const pieces = [...words.matchAll(/([\d.]+) ?([a-z]+)/g)];
  const ms = pieces.reduce(
    (sum, [, count, unit = ""]) =>
      sum + Number(count) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? Number.NaN),
    0,
  );
  return ms > 0 ? Math.round(ms) : undefined;
}

/** "08:00", "8", "8.30pm", "noon"; in minutes since midnight. */
export function parseClock(text: string): number | undefined {
  const [, hours, minutes = "0", half] = /^(\d\d?)(?:[:.h]([0-5]\d))? ?(am|pm)?$/.exec(plain(text)) ?? [];
  if (hours === undefined) return NAMED_TIMES.get(plain(text));
  if (Number(hours) > (half ? 12 : 24)) return undefined;
  return (half ? (Number(hours) % 12) + (half === "pm" ? 12 : 0) : Number(hours) % 24) * 60 + Number(minutes);
}

/** A duration, or a day, a time of day or both. The result may be in the past. */
export function parseWhen(text: string, now: number, timeZone: string | undefined): number | undefined {
  const duration = parseDuration(text);
  if (duration !== undefined) return now + duration;
  const [first = "", ...rest] = plain(text)
    .replace(/\b(?:until|till|at|on|this) /g, "")
    .replace(/^next week/, "monday")
    .replace(/^next /, "")
    .split(" ");
  const today = Math.floor(wallClockAt(now, timeZone) / DAY_MS) * DAY_MS;
  const day = dayNamed(first, today);
  const clock = [...(day === undefined ? [first] : []), ...rest].join(" ");
  const minutes = day !== undefined && clock === "" ? MORNING : parseClock(clock);
  if (minutes === undefined) return undefined;
  const on = (date: number): number => instantOf(date + minutes * MINUTE_MS, timeZone);
  return on(day ?? (on(today) > now ? today : today + DAY_MS));
}

function dayNamed(word: string, today: number): number | undefined {
  if (word === "today") return today;
  if (word === "tomorrow") return today + DAY_MS;
  const weekday = word.length >= 3 ? WEEKDAYS.findIndex((name) => name.startsWith(word)) : -1;
  if (weekday >= 0) return today + (((weekday - new Date(today).getUTCDay() + 6) % 7) + 1) * DAY_MS;
  const date = /^\d{4}-\d\d-\d\d$/.test(word) ? new Date(word) : undefined;
  return date?.toJSON()?.startsWith(word) ? date.getTime() : undefined;
}
