import type ICAL from "ical.js";

const UNITS = new Map(
  Object.entries({ HOURLY: "hour", DAILY: "day", WEEKLY: "week", MONTHLY: "month", YEARLY: "year" }),
);
const DAYS = new Map(
  Object.entries({ MO: "Mon", TU: "Tue", WE: "Wed", TH: "Thu", FR: "Fri", SA: "Sat", SU: "Sun" }),
);
const ORDINALS = new Map(
  Object.entries({ 1: "first", 2: "second", 3: "third", 4: "fourth", 5: "fifth", "-1": "last" }),
);

/** "every 2 weeks on Mon, Thu, 10 times". The rule is only worded, never run. */
export function describeRecurrence(event: ICAL.Component): string {
  const rule: unknown = event.getFirstProperty("rrule")?.jCal[3];
  if (typeof rule !== "object" || rule === null) return event.hasProperty("rdate") ? "on several dates" : "";
  const listOf = (name: string): string[] => [Reflect.get(rule, name) ?? []].flat().slice(0, 7).map(String);
  const numbers = (name: string): string =>
    listOf(name)
      .filter((value) => /^-?\d{1,4}$/.test(value))
      .join(", ");
  const unit = UNITS.get(listOf("freq")[0] ?? "");
  if (!unit) return "repeatedly";
  const days = listOf("byday").map((day) => {
    const ordinal = ORDINALS.get(day.slice(0, -2).replace("+", "") || numbers("bysetpos"));
    return `${ordinal ? `the ${ordinal} ` : ""}${DAYS.get(day.slice(-2)) ?? "day"}`;
  });
  const until = new Date(listOf("until")[0]?.slice(0, 10) ?? Number.NaN);
  return [
    Number(numbers("interval")) > 1 ? `every ${numbers("interval")} ${unit}s` : `every ${unit}`,
    days.length > 0 && ` on ${days.join(", ")}`,
    numbers("bymonthday") &&
      ` on ${numbers("bymonthday") === "-1" ? "the last day" : `day ${numbers("bymonthday")}`}`,
    numbers("count") && `, ${numbers("count")} times`,
    until.getTime() &&
      `, until ${until.toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: "UTC" })}`,
  ]
    .filter(Boolean)
    .join("");
}
