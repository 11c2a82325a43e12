// Splits a file into its mails: one for an .eml, any number for an mbox (RFC 4155).
import { Problem } from "../common/problem.js";
import { wireOfBytes } from "./bytes.js";

const MAX_SAVED_MAIL_MB = 150;
/** With a date, as some programs do not quote a line of text that starts with "From ". */
const SEPARATOR = /^From \S+ +(.*\d:\d\d.*)/;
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

  for await (const batch of linesOf(chunks)) {
    for (const whole of batch) {
      const line: string = hasBegun ? whole : whole.replace(LEADING_BLANKS, "");
      const startsFile: boolean = !hasBegun && /^From (?![ \t]*:)/.test(line);
      hasBegun ||= line !== "";
      if (startsFile || (isMbox && SEPARATOR.test(line))) {
        if (isMbox) yield finish();
        [isMbox, savedAt] = [true, Date.parse(`${SEPARATOR.exec(line)?.[1]} UTC`) || undefined];
      } else {
        lines.push(isMbox ? line.replace(/^>(>*From )/, "$1") : line);
        size = limited(size + line.length);
      }
    }
  }
  yield finish();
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
  for await (const chunk of chunks) {
    decode ??= decoderFor(chunk);
    const lines = decode(chunk)
      .toString("latin1")
      .split(/(?<=\n)/);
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
