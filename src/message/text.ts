import libmime from "libmime";
import { decodeBytes } from "./charset.js";
import { cleanText } from "./clean.js";
import { splitEmbedded } from "./containers/embedded.js";
import { decodeContent } from "./decode.js";
import { type Readable, readHtml } from "./html.js";
import { MAX_TEXT_PARTS } from "./limits.js";
import { isStub } from "./own-words.js";
import type { Body } from "./roles.js";
import type { MailSource } from "./source.js";
import type { Part } from "./structure.js";

interface Reading extends Readable {
  /** How many of the mail's bytes it took. */
  readonly bytes: number;
  /** Files that were written into the text have been left out of it. */
  readonly embeds?: boolean | undefined;
  /** The text is in OpenPGP's armour (RFC 9580 §6.2, §7). */
  readonly armour?: "signed" | "encrypted" | undefined;
}

const NOTHING: Reading = { text: "", prose: "", isCut: false, bytes: 0 };
/** Half a character or half a quoted-printable escape, where the bytes were cut. */
const CUT_REMAINS = /\ufffd{0,3}(?:=[0-9A-F]?)?$/;

/** Reads a mail's body from its start. Asked again for more, it fetches only what is new. */
export class TextReader {
  readonly #source: MailSource;
  readonly #body: Body;
  readonly #fetched = new Map<Part, { readonly raw: Buffer; readonly reading: Reading }>();

  /** The legacy charset that the mail names, or that its text has turned out to be in; else empty. */
  charset: string;

  constructor(source: MailSource, body: Body, charset: string) {
    this.charset = charset;
    this.#source = source;
    this.#body = body;
  }

  /** The text in about the first `limit` bytes. */
  read(limit: number): Promise<Reading> {
    return this.#read(this.#body, limit);
  }

  #read(body: Body, limit: number): Promise<Reading> {
    if ("part" in body) return this.#readPart(body.part, limit);
    return "versions" in body ? this.#readBest(body.versions, limit) : this.#readAll(body.sequence, limit);
  }

  async #readBest(versions: readonly Body[], limit: number): Promise<Reading> {
    let stub = NOTHING;
    for (const version of versions) {
      const reading = await this.#read(version, limit);
      if (reading.text === "" && !reading.isCut) continue;
      if (stub === NOTHING && !reading.isCut && isStub(reading.prose)) stub = reading;
      else return { ...reading, text: joinParagraphs(stub.text, reading.text) };
    }
    return stub;
  }

  async #readAll(sequence: readonly Body[], limit: number): Promise<Reading> {
    let all = NOTHING;
    for (const body of sequence) {
      const next = await this.#read(body, limit - all.bytes);
      all = {
        text: joinParagraphs(all.text, next.text),
        prose: joinParagraphs(all.prose, next.prose),
        isCut: next.isCut,
        embeds: all.embeds || next.embeds,
        armour: all.text === "" ? next.armour : all.armour,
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
    const content = await decodeContent(part, raw);
    const { text, legacy } = decodeBytes(
      content,
      part.params.charset,
      metaCharset(part, content) ?? this.charset,
    );
    this.charset = legacy ?? this.charset;
    const reading = {
      ...readingOf(part, text, raw.length >= limit && raw.length !== part.size),
      bytes: raw.length,
    };
    this.#fetched.set(part, { raw, reading });
    return reading;
  }
}

function metaCharset({ type }: Part, content: Buffer): string | undefined {
  return type === "text/html"
    ? /charset ?= ?["']?([\w-]+)/i.exec(content.toString("latin1", 0, 2048))?.[1]
    : undefined;
}

function readingOf({ type, params }: Part, decoded: string, isCut: boolean): Omit<Reading, "bytes"> {
  const content = isCut ? decoded.slice(0, -8) + decoded.slice(-8).replace(CUT_REMAINS, "") : decoded;
  if (type === "text/plain") {
    const { rest, blocks } = splitEmbedded(content);
    const isFlowed = params.format?.toLowerCase() === "flowed";
    const { text, armour } = unarmoured(
      tidy(isFlowed ? libmime.decodeFlowed(rest, /yes/i.test(params.delsp ?? "")) : rest),
    );
    return { text, prose: text, isCut, armour, embeds: blocks.length > 0 };
  }
  const page = readHtml(type === "text/html" ? content : enrichedAsHtml(content));
  return { text: tidy(page.text), prose: tidy(page.prose), isCut: isCut || page.isCut };
}

/** Enriched text (RFC 1896) is close enough to HTML for its words to come through. */
function enrichedAsHtml(text: string): string {
  return text
    .replaceAll("<<", "&lt;")
    .replace(/<param>[^<]*<\/param>/gi, "")
    .replace(/<nl>|\r?\n\r?\n/gi, "<br>");
}

function unarmoured(text: string): Pick<Reading, "text" | "armour"> {
  if (text.startsWith("-----BEGIN PGP MESSAGE-----")) return { text: "", armour: "encrypted" };
  if (!text.startsWith("-----BEGIN PGP SIGNED MESSAGE-----")) return { text };
  const [signed = "", signature = ""] = text
    .slice(text.indexOf("\n\n") + 2)
    .split("-----BEGIN PGP SIGNATURE-----", 2);
  const after = signature.split("-----END PGP SIGNATURE-----")[1] ?? "";
  return { text: tidy(signed.replace(/^- /gm, "") + after), armour: "signed" };
}

export function tidy(text: string): string {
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
