import { cleanText } from "./clean.js";
import { decodeText } from "./decode.js";
import { type Readable, readHtml } from "./html.js";
import { MAX_TEXT_PARTS } from "./limits.js";
import type { Body } from "./roles.js";
import type { MailSource } from "./source.js";
import type { Part } from "./structure.js";

interface Reading extends Readable {
  /** How many of the mail's bytes it took. */
  readonly bytes: number;
}

const NOTHING: Reading = { text: "", prose: "", isCut: false, bytes: 0 };
/** Half a character or half a quoted-printable escape, where the bytes were cut. */
const CUT_REMAINS = /\ufffd{0,3}(?:=[0-9A-F]?)?$/;

/** Reads a mail's body from its start. Asked again for more, it fetches only what is new. */
export class TextReader {
  readonly #source: MailSource;
  readonly #body: Body;
  readonly #fetched = new Map<Part, { readonly raw: Buffer; readonly reading: Reading }>();

  constructor(source: MailSource, body: Body) {
    this.#source = source;
    this.#body = body;
  }

  /** The text in about the first `limit` bytes. */
  read(limit: number): Promise<Readable> {
    return this.#read(this.#body, limit);
  }

  #read(body: Body, limit: number): Promise<Reading> {
    if ("part" in body) return this.#readPart(body.part, limit);
    return "versions" in body ? this.#readBest(body.versions, limit) : this.#readAll(body.sequence, limit);
  }

  async #readBest(versions: readonly Body[], limit: number): Promise<Reading> {
    for (const version of versions) {
      const reading = await this.#read(version, limit);
      if (reading.text !== "" || reading.isCut) return reading;
    }
    return NOTHING;
  }

  async #readAll(sequence: readonly Body[], limit: number): Promise<Reading> {
    let all = NOTHING;
    for (const body of sequence) {
      const next = await this.#read(body, limit - all.bytes);
      all = {
        text: joinParagraphs(all.text, next.text),
        prose: joinParagraphs(all.prose, next.prose),
        isCut: next.isCut,
        bytes: all.bytes + next.bytes,
      };
      if (all.isCut) break;
    }
    return all;
  }

  async #readPart(part: Part, limit: number): Promise<Reading> {
    if (part.size === 0) return NOTHING;
    const known = this.#fetched.get(part);
    if (known && (!known.reading.isCut || known.raw.length >= limit)) return known.reading;
    if (!known && (limit <= 0 || this.#fetched.size >= MAX_TEXT_PARTS)) return { ...NOTHING, isCut: true };

    const start = known?.raw.length ?? 0;
    const more = await this.#source.read([{ section: part.section, start, length: limit - start }]);
    const raw = Buffer.concat(known ? [known.raw, ...more] : more);
    const reading = await readingOf(part, raw, raw.length >= limit && raw.length !== part.size);
    this.#fetched.set(part, { raw, reading });
    return reading;
  }
}

async function readingOf(part: Part, raw: Buffer, isCut: boolean): Promise<Reading> {
  const decoded = await decodeText(part, raw);
  const content = isCut ? decoded.replace(CUT_REMAINS, "") : decoded;
  if (part.type === "text/plain") {
    const text = tidy(content);
    return { text, prose: text, isCut, bytes: raw.length };
  }
  // Enriched text (RFC 1896) is close enough to HTML for its words to come through.
  const page = readHtml(content);
  return { text: tidy(page.text), prose: tidy(page.prose), isCut: isCut || page.isCut, bytes: raw.length };
}

function tidy(text: string): string {
  return cleanText(text)
    .split("\n")
    .map((line) => line.trimEnd())
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .replace(/^\n+/, "")
    .trimEnd();
}

function joinParagraphs(first: string, second: string): string {
  return first && second ? `${first}\n\n${second}` : first || second;
}
