// A calendar's local times as moments.
import type ICAL from "ical.js";
import { instantOf, isTimeZone } from "../../common/time-zone.js";

const LOCAL_TIME = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d)?/;
/** The one shape of rule that real zones use. Others could take the library any length of time. */
const YEARLY_RULE =
  /^FREQ=YEARLY(?:;(?:INTERVAL=1|WKST=\w\w|UNTIL=\w+|BYMONTH=\d\d?|BYDAY=(?:-1|[1-4])\w\w))+$/;
const MOST_RULES = 12;

/** ISO 8601: with "Z" if it is a moment, without if its zone is unknown, a date alone for a whole day; else empty. */
export async function momentOf(event: ICAL.Component, name: "dtstart" | "dtend"): Promise<string> {
  const property = event.getFirstProperty(name);
  if (!property) return name === "dtend" ? endByDuration(event) : "";
  const written = String(property.jCal[3]);
  const local = LOCAL_TIME.exec(written)?.[0] ?? "";
  const wallClock = Date.parse(local.includes("T") ? `${local}Z` : local);
  if (Number.isNaN(wallClock)) return "";
  if (!local.includes("T")) return local;
  if (written.endsWith("Z")) return `${local}Z`;
  const id = String(property.getFirstParameter("tzid") ?? "");
  const zone = await ianaZone(id);
  const moment = zone ? instantOf(wallClock, zone) : await byOwnRules(event, id, local);
  return moment === undefined ? local : iso(moment);
}

function iso(moment: number): string {
  return new Date(moment).toISOString().replace(".000", "");
}

async function endByDuration(event: ICAL.Component): Promise<string> {
  const written = String(event.getFirstProperty("duration")?.jCal[3]);
  const start = await momentOf(event, "dtstart");
  if (start === "" || !/^P(?=.*\d)(?:\d{1,3}[WD])*(?:T(?:\d{1,6}[HMS])+)?$/.test(written)) return "";
  const { default: ical } = await import("ical.js");
  const from = Date.parse(/T.*\d$/.test(start) ? `${start}Z` : start);
  return iso(from + ical.Duration.fromString(written).toSeconds() * 1000).slice(0, start.length);
}

/** Takes "Europe/Paris", "/mozilla.org/20050126_1/Europe/Paris" and Outlook's "Romance Standard Time". */
async function ianaZone(id: string): Promise<string | undefined> {
  const { WINDOWS_TO_IANA_MAP } = await import("windows-iana");
  const windows = WINDOWS_TO_IANA_MAP.find(
    ({ windowsName, territory }) => windowsName === id && territory === "001",
  );
  const steps = id.split("/");
  return [windows?.iana[0] ?? id, steps.slice(-3).join("/"), steps.slice(-2).join("/")].find(isTimeZone);
}

async function byOwnRules(event: ICAL.Component, id: string, local: string): Promise<number | undefined> {
  const zone = event.parent
    ?.getAllSubcomponents("vtimezone")
    .find((each) => each.getFirstPropertyValue("tzid") === id);
  const { default: ical } = await import("ical.js");
  try {
    const rules = zone?.getAllSubcomponents().flatMap((each) => each.getAllProperties("rrule")) ?? [];
    const isTame =
      rules.length <= MOST_RULES && rules.every((rule) => YEARLY_RULE.test(String(rule.getFirstValue())));
    if (zone && isTame && local < "2200") {
      const time = ical.Time.fromDateTimeString(local);
      time.zone = new ical.Timezone(zone);
      return time.toUnixTime() * 1000;
    }
  } catch {
    // The zone's name may still tell.
  }
  const [, sign, hours, minutes] = /(?:GMT|UTC) ?([+-])(\d\d?)[:.]?(\d\d)?/.exec(id) ?? [];
  if (!sign) return undefined;
  return Date.parse(`${local}Z`) - Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes ?? 0)) * 60_000;
}
