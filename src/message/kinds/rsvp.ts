// RFC 5546 §3.2.3: the answer to an invitation.
import { Header } from "../header.js";
import { Allowance, openLetter } from "../letter.js";
import { MAX_OPENED_BYTES } from "../limits.js";
import type { MailSource } from "../source.js";
import { readCalendar } from "./invitation.js";

const KEPT = ["uid", "sequence", "recurrence-id", "dtstart", "dtend", "duration", "summary", "organizer"];

/** Undefined if the mail holds no event that asks for an answer. */
export async function calendarReply(
  source: MailSource,
  attendee: string,
  answer: string,
): Promise<string | undefined> {
  const letter = await openLetter(
    source,
    new Header(source.header),
    new Allowance(MAX_OPENED_BYTES),
    new Set(),
  );
  const found = await readCalendar(letter);
  if (found?.method !== "REQUEST" || !found.event.hasProperty("uid")) return undefined;
  const { default: ical } = await import("ical.js");
  const kept = found.event.getAllProperties().filter(({ name }) => KEPT.includes(name));
  const properties = [
    ...kept.map(({ jCal }) => jCal),
    ["dtstamp", {}, "date-time", new Date().toISOString().replace(/\.\d+/, "")],
    ["attendee", { partstat: answer }, "cal-address", `mailto:${attendee}`],
  ];
  const head = Object.entries({ prodid: "-//Mailbell//EN", version: "2.0", method: "REPLY" });
  const zones = found.calendar.getAllSubcomponents("vtimezone").map(({ jCal }) => jCal);
  return ical.stringify([
    "vcalendar",
    head.map(([name, value]) => [name, {}, "text", value]),
    [...zones, ["vevent", properties, []]],
  ]);
}
