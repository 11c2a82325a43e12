import { type Belongings, belongingsOf, type MailFile } from "./attachments.js";
import { cleanLine } from "./clean.js";
import type { Unpacked } from "./containers/open.js";
import { Header } from "./header.js";
import { headlineOf } from "./headline.js";
import { readHtml } from "./html.js";
import { readCards } from "./kinds/cards.js";
import { declaredKind, readKind } from "./kinds/kind.js";
import { Allowance, type Letter, openLetter } from "./letter.js";
import { MAX_OPENED_BYTES, MAX_OPENED_BYTES_ON_REQUEST, MAX_TEXT_BYTES } from "./limits.js";
import { isMail } from "./roles.js";
import { readSnippet, snippetOf } from "./snippet.js";
import { type MailSource, SourceFailure, withMarkedFailures } from "./source.js";
import type { Summary } from "./summary.js";
import { tidy } from "./text.js";

export type Depth = "preview" | "full";

const CUT_NOTE = "[The rest is too long to show.]";
const REPORTS = ["bounce", "receipt", "feedback"];

/**
 * "preview" reads only what a notification needs; "full" then adds `text`, from up to 1 MiB of the body.
 * A broken mail is summarized from its header, with `problem` set. Only the source's own errors are thrown.
 */
export async function summarize(source: MailSource, depth: Depth): Promise<Summary> {
  const header = new Header(source.header);
  try {
    return await readSummary(withMarkedFailures(source), header, depth);
  } catch (error) {
    if (error instanceof SourceFailure) throw error.cause;
    return summaryFromHeader(header, cleanLine(error instanceof Error ? error.message : String(error)));
  }
}

export function summaryFromHeader(header: Header, problem: string): Summary {
  return { kind: declaredKind(header), ...people(header), snippet: "", text: "", attachments: [], problem };
}

/** The files of a mail, for someone who asked for them: larger containers are opened than for a summary. */
export async function filesOf(source: MailSource): Promise<MailFile[]> {
  const allowance = new Allowance(MAX_OPENED_BYTES_ON_REQUEST);
  const letter = await openLetter(source, new Header(source.header), allowance, new Set());
  return (await belongingsOf(letter, allowance)).files;
}

function people(header: Header): Pick<Summary, "from" | "subject" | "to" | "cc" | "replyTo"> {
  const replyTo = header.addresses("reply-to");
  return {
    ...headlineOf(header),
    ...(replyTo.length > 0 && { replyTo }),
    to: header.addresses("to"),
    cc: header.addresses("cc"),
  };
}

async function readSummary(source: MailSource, header: Header, depth: Depth): Promise<Summary> {
  const allowance = new Allowance(MAX_OPENED_BYTES);
  const letter = await openLetter(source, header, allowance, new Set());
  const ownSnippet = await readSnippet(letter.text);
  const fromHeader = people(header.inCharset(letter.text.charset));
  const details = await readKind(letter);
  // The mail that a report returns is the reader's own, and no attachment.
  const files = letter.roles.files.filter((part) => !(REPORTS.includes(details.kind) && isMail(part)));
  const belongings = await belongingsOf({ ...letter, roles: { ...letter.roles, files } }, allowance);
  const cards = await readCards(letter);
  return {
    ...fromHeader,
    ...details,
    snippet: details.snippet ?? (ownSnippet || (await borrowedSnippet(belongings, details.text))),
    text: depth === "full" ? await wholeText(letter, belongings, details.text) : "",
    attachments: belongings.files.map(({ attachment }) => attachment),
    ...(cards.length > 0 && { cards }),
    ...(letter.problems.size > 0 && { problem: [...letter.problems].join("; ") }),
  };
}

async function borrowedSnippet({ letters, unpacked }: Belongings, standIn = ""): Promise<string> {
  let snippet = snippetOf(standIn || packedBody(unpacked));
  for (const { text } of letters) snippet ||= await readSnippet(text);
  return snippet;
}

function packedBody(unpacked: readonly Unpacked[]): string {
  const { text = "", html = "" } = unpacked.find((each) => each.text || each.html) ?? {};
  return tidy(text.slice(0, MAX_TEXT_BYTES) || readHtml(html.slice(0, MAX_TEXT_BYTES)).text);
}

async function wholeText(letter: Letter, { letters, unpacked }: Belongings, standIn = ""): Promise<string> {
  const own = await letter.text.read(MAX_TEXT_BYTES);
  const pieces = [own.text || standIn || packedBody(unpacked)];
  let { isCut } = own;
  for (const { header, text } of letters) {
    const room = MAX_TEXT_BYTES - pieces.reduce((sum, piece) => sum + piece.length, 0);
    const attached = await text.read(room);
    const { from, subject } = headlineOf(header);
    const label = ["Attached mail", from.address && `from ${from.address}`, subject && `about “${subject}”`];
    pieces.push(`[${label.filter(Boolean).join(" ")}]`, attached.text);
    isCut ||= attached.isCut;
  }
  return [...pieces, isCut ? CUT_NOTE : ""].filter(Boolean).join("\n\n");
}
