// What people type: which messages are commands, and which mails they name.
import { Problem } from "../common/problem.js";
import { excerpt } from "../common/wording.js";

export const MOST_NUMBERS = 200;

export interface CommandLine {
  /** In lower case. */
  readonly name: string;
  readonly args: string;
}

/** Undefined for talk in a room that is not meant for the bot. */
export function parseCommand(
  body: string,
  place: { readonly isRoom: boolean; readonly nicknames: readonly string[] },
): CommandLine | undefined {
  const text = body.trim();
  const addressed = afterNickname(text, place.nicknames);
  // "!!!" and "! what a day" are talk.
  if (place.isRoom && addressed === undefined && !/^!\p{L}/u.test(text)) return undefined;
  const line = (addressed ?? text).replace(/^[!/]\s*/, "");
  const [word = ""] = /^[^\s#]*/.exec(line) ?? [];
  return { name: plain(word) || "help", args: line.slice(word.length).trim() };
}

function afterNickname(text: string, nicknames: readonly string[]): string | undefined {
  const unmarked = text.replace(/^@/, "");
  for (const nickname of nicknames) {
    if (unmarked.slice(0, nickname.length).toLowerCase() !== nickname.toLowerCase()) continue;
    const rest = unmarked.slice(nickname.length);
    if (/^\s*[:,]/.test(rest) || (unmarked !== text && /^\s/.test(rest))) {
      return rest.replace(/^\s*[:,]?\s*/, "");
    }
  }
  return undefined;
}

/** A word or phrase without what phones add to it: capitals, quotes, extra spaces and a full stop. */
export function plain(text: string): string {
  const characters = [...text.normalize("NFKC").toLowerCase().replace(/\s+/g, " ")];
  const start = characters.findIndex((character) => !/[ "'“”‘’„«»]/.test(character));
  const end = characters.findLastIndex((character) => !/[ "'“”‘’„«».!?。]/.test(character));
  return characters.slice(Math.max(0, start), end + 1).join("");
}

/** Reads "12", "#12, 14", "12-15" and "last", in the order given and without repeats. */
export function parseNumbers(args: string): (number | "last")[] {
  const numbers = new Set<number | "last">();
  const words = plain(args)
    .replaceAll("#", " ")
    .replace(/ +/g, " ")
    .replace(/ ?[-‐–—] ?/g, "-")
    .split(/[ ,;]/);
  for (const word of words.filter((each) => each !== "" && each !== "and")) {
    for (const number of word === "last" ? (["last"] as const) : range(word)) numbers.add(number);
    if (numbers.size > MOST_NUMBERS) throw tooMany();
  }
  return [...numbers];
}

function range(word: string): number[] {
  const [, from, to = from] = /^(\d{1,12})(?:-(\d{1,12}))?$/.exec(word) ?? [];
  if (from === undefined) {
    throw new Problem(`"${excerpt(word)}" is not a mail's number. Give one like 12, 12 14, 12-15 or last.`);
  }
  const length = Math.abs(Number(to) - Number(from)) + 1;
  if (length > MOST_NUMBERS) throw tooMany();
  return Array.from({ length }, (_, index) => Math.min(Number(from), Number(to)) + index);
}

function tooMany(): Problem {
  return new Problem(`That is more than ${MOST_NUMBERS} mails. Name fewer at a time.`);
}

/** The numbers at the start of a command's arguments, and what follows them. The last word is never a second number. */
export function splitNumbers(args: string, most: "one" | "many"): [numbers: string, rest: string] {
  const first = /^(?:#\s?)?(?:\d+(?:[-–]#?\d+)?|last)(?=[\s,:.]|$)/i;
  const next = /^(?:[ ,]+(?:and )?#?\d+(?:[-–]#?\d+)?(?=[ ,]+\S))+/;
  let numbers = first.exec(args)?.[0] ?? "";
  if (numbers && most === "many") numbers += next.exec(args.slice(numbers.length))?.[0] ?? "";
  return [
    numbers,
    args
      .slice(numbers.length)
      .replace(/^[,:.](?=\s|$)/, "")
      .trim(),
  ];
}

/** A name without the quotes around it, or a phone's full stop. */
export function unquoted(text: string): string {
  return text
    .trim()
    .replace(/^["'“‘„«]|["'”’“»]?\.?$/g, "")
    .trim();
}

/** A message without the quote that it starts with, and the mail that the quote is of. */
export function splitQuote(body: string): { text: string; quotedNumber: number | undefined } {
  const lines = body.split("\n");
  const length = lines.findIndex((line) => line.trim() !== "" && !line.startsWith(">"));
  const quote = lines.slice(0, Math.max(0, length));
  // One mark only: a line behind two is the mail's own text.
  const numbersAt = (pattern: RegExp): number[] =>
    quote.flatMap((line) => Number(pattern.exec(line)?.[1]) || []);
  const [listed, other] = numbersAt(/^> ?#(\d{1,12}) /);
  return {
    text: lines.slice(quote.length).join("\n"),
    quotedNumber: numbersAt(/^> ?📧 #(\d{1,12}) /u)[0] ?? (other ? undefined : listed),
  };
}

/** The word is made `plain`; the rest stays as typed. */
export function firstWord(text: string): [word: string, rest: string] {
  const [word = ""] = /^\S*/.exec(text) ?? [];
  return [plain(word), text.slice(word.length).trim()];
}
