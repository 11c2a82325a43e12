// How mail reads in a chat. Every line starts with a mark of the bot's, except the subject's.
import { clip, clipMiddle } from "../message/clean.js";
import type { Address, Attachment, Headline, Summary } from "../message/summary.js";
import type { Preferences } from "../store/preferences.js";
import { longDate } from "./dates.js";
import { kindLines, warningLines } from "./kind-lines.js";
import { person } from "./people.js";

interface Place {
  /** The mail's number in the conversation. */
  readonly number: number;
  readonly mailbox: string;
  readonly timeZone?: string | undefined;
}

const LONGEST = { subject: 200, fileName: 80 };
const LONGEST_IN_LIST = { name: 30, subject: 80 };
const FILES_IN_NOTIFICATION = 5;
const FILES_IN_FULL = 50;
const RECIPIENTS_SHOWN = 10;

/** How the bot's own lines start, their look-alikes, and what opens a code block in chat clients. */
const LIKE_THE_BOT = /^(?:[\p{Extended_Pictographic}\p{So}>›»❯]|#\s*\d|```|(?:to|cc|date)\s*:)/iu;

export function notification(summary: Summary, place: Place & Pick<Preferences, "privacy">): string {
  if (place.privacy === "count") return `📧 #${place.number} · ${place.mailbox}`;
  if (place.privacy === "headers") return [...heading(summary, place), ...warningLines(summary)].join("\n");
  return [
    ...heading(summary, place),
    ...warningLines(summary),
    ...kindLines(summary, place.timeZone),
    ...quoted(summary.snippet),
    ...fileLines(summary.attachments, FILES_IN_NOTIFICATION),
    ...problemLines(summary),
  ].join("\n");
}

/** One line, for bursts and lists. */
export function mailLine({ from, subject, warnings }: Headline, number: number): string {
  const warning = warnings ? ` ⚠️ ${warnings.includes("dmarc") ? "forged?" : "spam?"}` : "";
  return `#${number} ${person(from, LONGEST_IN_LIST.name)}${warning} · ${subjectText(subject, LONGEST_IN_LIST.subject)}`;
}

/** The whole mail. It may be too long for one message. */
export function fullMail(summary: Summary, place: Place & { readonly receivedAt: Date }): string {
  return [
    ...heading(summary, place),
    ...recipientLines("To", summary.to),
    ...recipientLines("Cc", summary.cc),
    `Date: ${longDate(place.receivedAt, place.timeZone)}`,
    ...warningLines(summary),
    ...kindLines(summary, place.timeZone),
    ...fileLines(summary.attachments, FILES_IN_FULL),
    ...problemLines(summary),
    ...(summary.text === "" ? ["This mail has no text to show."] : quoted(summary.text)),
  ].join("\n");
}

/** In decimal units: "512 bytes", "1.5 kB", "25 MB". Clients would turn "B)" into a smiley. */
export function formatSize(bytes: number): string {
  const units = [bytes === 1 ? "byte" : "bytes", "kB", "MB", "GB", "TB"];
  let value = bytes;
  let unit = 0;
  for (; Math.round(value) >= 1000 && unit < units.length - 1; unit++) value /= 1000;
  return `${Number(value.toFixed(value < 10 ? 1 : 0))} ${units[unit]}`;
}

function heading({ from, subject }: Headline, { number, mailbox }: Place): string[] {
  const text = subjectText(subject, LONGEST.subject);
  const asSeen = text.normalize("NFKC").replace(/^[\s\p{M}\p{Default_Ignorable_Code_Point}]+/u, "");
  return [`📧 #${number} ${person(from)} · ${mailbox}`, LIKE_THE_BOT.test(asSeen) ? `“${text}”` : text];
}

function subjectText(subject: string, max: number): string {
  return clip(subject, max) || "(no subject)";
}

export function recipientLines(label: string, people: readonly Address[], most = RECIPIENTS_SHOWN): string[] {
  const shown = people.slice(0, most).map((entry) => person(entry));
  const more = people.length > shown.length ? ` and ${people.length - shown.length} more` : "";
  return shown.length > 0 ? [`${label}: ${shown.join(", ")}${more}`] : [];
}

export function fileLines(files: readonly Attachment[], max: number): string[] {
  const lines = files.slice(0, max).map(({ name, size, estimated }) => {
    return `📎 ${clipMiddle(name, LONGEST.fileName, 16)} (${estimated ? "about " : ""}${formatSize(size)})`;
  });
  return files.length > max ? [...lines, `📎 and ${files.length - max} more`] : lines;
}

function problemLines({ problem }: Summary): string[] {
  return problem ? [`⚠️ This mail could not be read in full: ${problem}. Open it in your mail app.`] : [];
}

export function quoted(text: string): string[] {
  return text === "" ? [] : text.split("\n").map((line) => `> ${line}`);
}

/** "#3" or "#3–#9", or nothing for none. */
export function numberSpan(numbers: readonly number[]): string[] {
  const sorted = numbers.toSorted((a, b) => a - b);
  if (sorted.length === 0) return [];
  return [sorted.length === 1 ? `#${sorted[0]}` : `#${sorted[0]}–#${sorted.at(-1)}`];
}
