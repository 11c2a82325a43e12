import { Problem } from "../common/problem.js";
import { fromUtf16 } from "./charset.js";
import { Header } from "./header.js";
import type { MailSource } from "./source.js";
import { sourceOfWire } from "./split.js";

const CR = 0x0d;
const LF = 0x0a;
/** A byte-order mark, blank lines and an mbox separator. "From :" is an old form of the field. */
const PREAMBLE = /^(?:\xef\xbb\xbf)*\s*(?:>?From (?![ \t]*:)[^\n]*\n)?/;
const MAIL_FIELDS = [
  "from",
  "to",
  "subject",
  "date",
  "received",
  "message-id",
  "mime-version",
  "content-type",
];
const SNIFFED_BYTES = 4096;

/** A source for a mail saved as a file. It reads as an IMAP server would serve that mail. */
export function sourceOfBytes(raw: Buffer): MailSource {
  return sourceOfWire(wireOfBytes(raw));
}

export function wireOfBytes(raw: Buffer): Buffer {
  const mail = withCrlf(fromUtf16(raw));
  const preamble = PREAMBLE.exec(mail.toString("latin1", 0, SNIFFED_BYTES))?.[0] ?? "";
  return mail.subarray(preamble.length);
}

/** Undefined unless it is one that a server can be asked for. */
export function messageIdOf(wire: Buffer): string | undefined {
  return /<[!-;=?-~]{3,500}>/.exec(new Header(sourceOfWire(wire).header).text("message-id"))?.[0];
}

/** Throws, in words for people, unless the bytes start like a mail. */
export function requireMailHeader(wire: Buffer): Header {
  const header = new Header(sourceOfWire(wire).header);
  if (MAIL_FIELDS.some((name) => header.has(name))) return header;
  const cause = wire.length === 0 ? "it is empty" : "it does not start with mail headers";
  throw new Problem(
    `${cause}. Save the mail as an .eml file ("Show original" or "View source") and try again.`,
  );
}

function withCrlf(raw: Buffer): Buffer {
  const head = raw.subarray(0, SNIFFED_BYTES);
  const lineEnd = head.includes(CR) && !head.includes(LF) ? CR : LF;
  const mail = Buffer.allocUnsafe(raw.length * 2);
  let length = 0;
  let start = 0;
  for (let at = raw.indexOf(lineEnd); at !== -1; at = raw.indexOf(lineEnd, start)) {
    length += raw.copy(mail, length, start, at > start && raw[at - 1] === CR ? at - 1 : at);
    mail[length++] = CR;
    mail[length++] = LF;
    start = at + 1;
  }
  return mail.subarray(0, length + raw.copy(mail, length, start));
}
