// Times for people. Without a zone, the process's own is used.
import type { CalendarEvent } from "../message/summary.js";

type Zone = string | undefined;

const DAY_MS = 86_400_000;

function day(date: Date, timeZone: Zone): string {
  const options = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone } as const;
  return date.toLocaleDateString("en-GB", options).replace(",", "");
}

function clock(date: Date, timeZone: Zone, timeZoneName?: "short"): string {
  return date.toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit", timeZone, timeZoneName });
}

/** "Fri 13 Mar 2026, 09:05 UTC". */
export function longDate(date: Date, timeZone: Zone): string {
  return `${day(date, timeZone)}, ${clock(date, timeZone, "short")}`;
}

/** For lists: the time if it is today, else the day, with the year if that is not this one. */
export function shortDate(date: Date, timeZone: Zone): string {
  if (Number.isNaN(date.getTime())) return "no date";
  const [then, today] = [day(date, timeZone), day(new Date(), timeZone)];
  if (then === today) return clock(date, timeZone);
  return then.slice(4, then.slice(-4) === today.slice(-4) ? -5 : undefined);
}

export function eventTime({ start, end }: Pick<CalendarEvent, "start" | "end">, readerZone: Zone): string {
  if (start === "") return "";
  if (!start.includes("T")) {
    // The end of a whole-day event is the day after it.
    const last = new Date(Date.parse(end) - DAY_MS);
    return `${day(new Date(start), "UTC")}${last > new Date(start) ? ` – ${day(last, "UTC")}` : ""}, all day`;
  }
  const isMoment = start.endsWith("Z");
  const zone = isMoment ? readerZone : "UTC";
  const [from, to] = [new Date(start.replace(/Z?$/, "Z")), new Date(end.replace(/Z?$/, "Z"))];
  const last = (date: Date): string =>
    isMoment ? clock(date, zone, "short") : `${clock(date, zone)} local time`;
  if (!(to > from)) return `${day(from, zone)}, ${last(from)}`;
  const joint = day(to, zone) === day(from, zone) ? "–" : ` – ${day(to, zone)}, `;
  return `${day(from, zone)}, ${clock(from, zone)}${joint}${last(to)}`;
}
