// Calendar mail (RFC 5545, RFC 5546, RFC 6047).
import type ICAL from "ical.js";
import { decodeBytes } from "../charset.js";
import { cleanLine, clip } from "../clean.js";
import { readContent } from "../decode.js";
import { readHtml } from "../html.js";
import type { Letter } from "../letter.js";
import { MAX_CALENDAR_BYTES } from "../limits.js";
import { snippetOf } from "../snippet.js";
import { allParts, type Part } from "../structure.js";
import type { Address, CalendarEvent } from "../summary.js";
import { tidy } from "../text.js";
import type { Details } from "./kind.js";
import { describeRecurrence } from "./recurrence.js";
import { momentOf } from "./zones.js";

const LONGEST_FIELD = 200;
/** Where Google and Teams start their own part of a description. */
const BOILERPLATE = /^(?:-::~:~|_{20})/m;

export interface Calendar {
  readonly calendar: ICAL.Component;
  readonly event: ICAL.Component;
  /** As the calendar or else its part's header gives it, in upper case. */
  readonly method: string;
}

function isCalendar({ type, fileName }: Part): boolean {
  return ["text/calendar", "application/ics"].includes(type) || /\.ics$/i.test(fileName);
}

/** The first event in a mail. */
export async function readCalendar(letter: Letter): Promise<Calendar | undefined> {
  for (const part of allParts(letter.root).filter(isCalendar).slice(0, 3)) {
    if (part.size > MAX_CALENDAR_BYTES) continue;
    const { text } = decodeBytes(await readContent(letter.source, part), part.params.charset, letter.charset);
    if (!/^(?:BEGIN|END):VEVENT/im.test(text)) continue;
    const { default: ical } = await import("ical.js");
    const declared = /^METHOD:(.*)/im.exec(text)?.[1] || part.params.method || "PUBLISH";
    const method = /^[A-Z]{0,20}/.exec(declared.toUpperCase())?.[0] ?? "";
    let calendar = new ical.Component("vcalendar");
    try {
      calendar = new ical.Component(ical.parse(mended(text)));
    } catch {
      // Reported below, as it then has no event.
    }
    const events = calendar.jCal[0] === "vcalendar" ? calendar.getAllSubcomponents("vevent") : [];
    const event = events.find((each) => !each.hasProperty("recurrence-id")) ?? events[0];
    if (!event) letter.problems.add("its calendar entry is damaged");
    return { calendar, method, event: event ?? new ical.Component("vevent") };
  }
  return undefined;
}

/** The parser gives up at the first line that is no property, as in a description that was folded wrongly. */
function mended(text: string): string {
  const lines = text
    .trim()
    .replace(/\r?\n[ \t]/g, "")
    .split(/\r?\n/);
  return lines.filter((line) => /^[\w-]+[:;]/.test(line) && line.includes(":")).join("\r\n");
}

export async function readInvitation(letter: Letter, ownText: string): Promise<Details | undefined> {
  const found = await readCalendar(letter);
  if (!found) return undefined;
  const { event, method } = found;
  const attendee = event.getFirstProperty("attendee");
  const isAnswer = method === "REPLY" || method === "COUNTER";
  const description = await describe(letter, event);
  const details: CalendarEvent = {
    method: textOf(event, "status").toUpperCase() === "CANCELLED" && !isAnswer ? "CANCEL" : method,
    isUpdate: Number(textOf(event, "sequence")) > 0,
    title: line(textOf(event, "summary")),
    location: line(textOf(event, "location")),
    start: await momentOf(event, "dtstart"),
    end: await momentOf(event, "dtend"),
    recurrence: event.hasProperty("recurrence-id") ? "this occurrence only" : describeRecurrence(event),
    organizer: personOf(event.getFirstProperty("organizer")),
    ...(isAnswer && {
      attendee: personOf(attendee),
      answer: line(parameterOf(attendee, "partstat")).toUpperCase(),
    }),
  };
  // The mail's own text mostly repeats the event, except in an answer or a forward.
  const note = isAnswer ? textOf(event, "comment") : (description.split(BOILERPLATE, 1)[0] ?? "");
  const snippet = snippetOf(tidy(note));
  const repeats =
    !isAnswer && details.title !== "" && ownText.slice(0, 60 + details.title.length).includes(details.title);
  return {
    kind: "invite",
    event: details,
    text: description,
    ...((snippet !== "" || repeats) && { snippet }),
  };
}

/** ALTREP may name a part of this mail or hold the text itself. Any other link is not followed. */
async function describe(letter: Letter, event: ICAL.Component): Promise<string> {
  const plain = textOf(event, "description");
  if (plain.trim() !== "") return tidy(plain);
  const link = parameterOf(event.getFirstProperty("description"), "altrep");
  const unescaped =
    new URLSearchParams(`link=${link.replace(/[+&]/g, encodeURIComponent)}`).get("link") ?? "";
  const id = /^cid:<?([^>]+)/i.exec(unescaped)?.[1];
  const part = allParts(letter.root).find(({ header }) => id && header.text("content-id") === `<${id}>`);
  const linked =
    part && decodeBytes(await readContent(letter.source, part, MAX_CALENDAR_BYTES), part.params.charset).text;
  const [, base64, data = ""] = /^data:[^,]*?(;base64)?,(.*)/is.exec(unescaped) ?? [];
  const inline = base64 ? Buffer.from(data, "base64").toString() : data;
  return tidy(
    readHtml(textOf(event, "x-alt-desc").replace(/\\([n,;\\])/gi, unescapeText) || linked || inline).text,
  );
}

function unescapeText(_: string, character: string): string {
  return /n/i.test(character) ? "\n" : character;
}

/** As the parser left it, since its typed values throw on a bad date. */
function textOf(component: ICAL.Component, name: string): string {
  const value: unknown = component.getFirstProperty(name)?.jCal[3];
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}

function parameterOf(property: ICAL.Property | null, name: string): string {
  return String(property?.getFirstParameter(name) ?? "");
}

function personOf(property: ICAL.Property | null): Address {
  const address = String(property?.jCal[3] ?? "").replace(/^mailto:/i, "");
  return { name: line(parameterOf(property, "cn")), address: line(address) };
}

function line(text: string): string {
  return clip(cleanLine(text), LONGEST_FIELD);
}
