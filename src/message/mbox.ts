// Splits a file into its mails: one for an .eml, any number for an mbox (RFC 4155).
import { Problem } from "../common/problem.js";
import { wireOfBytes } from "./bytes.js";
import { parseMailDate } from "./date.js";

const MAX_SAVED_MAIL_MB = 150;
/** Some programs do not quote a line of text that starts with "From ", so its form and the next line's count too. */
const SEPARATOR = /^From \S*(?:\s*$|(?=.{0,200}\d{4})(?=.{0,200}\d:\d\d) )/;
const HEADER_START = /^(?:[!-9;-~]+:|>From )/;
const SEPARATOR_DATE = /\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b.{0,60}/;
const LEADING_BLANKS = /^(?:\xef\xbb\xbf)*\s*/;

export interface SavedMail {
  readonly wire: Buffer;
  /** From its separator, if that can be read. */
  readonly savedAt: number | undefined;
}

/** Holds one mail at a time. */
export async function* mailsIn(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<SavedMail> {
  let lines: string[] = [];
  let [size, isMbox, hasBegun] = [0, false, false];
  let savedAt: number | undefined;
  function finish(): SavedMail {
    const text = lines.join("");
    [lines, size] = [[], 0];
    return {
      wire: wireOfBytes(Buffer.from(isMbox ? text.replace(/(?<=\n)\r?\n$/, "") : text, "latin1")),
      savedAt,
    };
  }

  let separator: string | undefined;
  for await (const batch of linesOf(chunks)) {
    for (const whole of batch) {
      const line: string = hasBegun ? whole : whole.replace(LEADING_BLANKS, "");
      if (separator && HEADER_START.test(line)) {
        yield finish();
        savedAt = dateOf(separator);
      } else if (separator) lines.push(separator);
      separator = isMbox && SEPARATOR.test(line) ? line : undefined;
      if (!hasBegun && /^From (?![ \t]*:)/.test(line)) [isMbox, savedAt] = [true, dateOf(line)];
      else if (!separator) lines.push(isMbox ? line.replace(/^>(>*From )/, "$1") : line);
      hasBegun ||= line !== "";
      size = limited(size + line.length);
    }
  }
  if (separator) lines.push(separator);
  yield finish();
}

function dateOf(separator: string): number | undefined {
  return parseMailDate(SEPARATOR_DATE.exec(separator.replace(/^From \S*/, ""))?.[0] ?? "");
}

function limited(size: number): number {
  if (size > MAX_SAVED_MAIL_MB * 1e6)
    throw new Problem(`it holds a mail of over ${MAX_SAVED_MAIL_MB} MB. Check that it is the right file.`);
  return size;
}

/** Lines with their ends, a byte to a character. UTF-16, which Windows' tools write, becomes UTF-8 first. */
async function* linesOf(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<string[]> {
  let decode: ((chunk: Buffer) => Buffer) | undefined;
  let rest = "";
  let endsInCr: boolean | undefined;
  for await (const chunk of chunks) {
    decode ??= decoderFor(chunk);
    let text = decode(chunk).toString("latin1");
    // The first line shows whether the file is from classic Mac OS.
    if (endsInCr === undefined) {
      const end = /\n|\r[^\r\n]/.exec(rest.slice(-1) + text)?.[0];
      if (end) [endsInCr, text, rest] = [end !== "\n", rest + text, ""];
    }
    const lines = (endsInCr ? text.replaceAll("\r", "\n") : text).split(/(?<=\n)/);
    lines[0] = rest + lines[0];
    rest = lines.at(-1)?.endsWith("\n") ? "" : (lines.pop() ?? "");
    limited(rest.length);
    yield lines;
  }
  yield [rest];
}

function decoderFor([first, second]: Buffer): (chunk: Buffer) => Buffer {
  const encoding =
    first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : undefined;
  const decoder = encoding && new TextDecoder(encoding);
  return (chunk) => (decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk);
}
