import libmime from "libmime";
import { parseAddressHeader } from "mailparser";
import { decodeBytes, isLegacyCharset } from "./charset.js";
import { cleanLine } from "./clean.js";
import { decodeWords } from "./encoded-words.js";
import { MAX_FIELD_LENGTH, MAX_HEADER_BYTES } from "./limits.js";
import type { Address } from "./summary.js";

/** A field such as Content-Type: its value in lower case, and its decoded parameters. */
export interface StructuredField {
  readonly value: string;
  readonly params: Readonly<Record<string, string>>;
}

const FIELD = /^([!-9;-~]+)[ \t]*:(.*)$/s;

/**
 * A header block. Fields are decoded on demand, by mailparser's own decoders: its stream would
 * decode every one of them, and a burst needs two.
 */
export class Header {
  /** Unfolded values by lower-case name, one character to a byte. */
  readonly #fields = new Map<string, string[]>();
  readonly #block: Buffer;
  readonly #charset: string;

  /** `charset` is what raw bytes that are not UTF-8 are most likely in. */
  constructor(block: Buffer, charset = "") {
    this.#block = block;
    this.#charset = charset;
    for (const line of block.toString("latin1", 0, MAX_HEADER_BYTES).split(/\r?\n(?![ \t])/)) {
      if (line === "") break;
      const [, name, value] = FIELD.exec(line) ?? [];
      if (name === undefined || value === undefined) continue;
      const values = this.#fields.get(name.toLowerCase()) ?? [];
      values.push(value.slice(0, MAX_FIELD_LENGTH).replace(/\r?\n/g, ""));
      this.#fields.set(name.toLowerCase(), values);
    }
  }

  inCharset(charset: string): Header {
    return charset === "" ? this : new Header(this.#block, charset);
  }

  /** A legacy charset that the header names, for its body or in an encoded word; else empty. */
  get legacyCharset(): string {
    const fields = ["content-type", "subject", "from", "to"]
      .map((name) => this.#fields.get(name)?.[0])
      .join(" ");
    const named = [...fields.matchAll(/(?:charset ?= ?"?|=\?)([\w-]+)/gi)].map(([, name = ""]) => name);
    return named.find(isLegacyCharset) ?? "";
  }

  has(name: string): boolean {
    return this.#fields.has(name);
  }

  /** The first such field as one clean line; empty if there is none. */
  text(name: string): string {
    return cleanLine(decodeWords(this.#first(name), this.#charset));
  }

  /** Every such field, from the top. */
  all(name: string): string[] {
    return (this.#fields.get(name) ?? []).map((value) => cleanLine(this.#decode(value)));
  }

  /** The mailboxes in every such field, with groups flattened. */
  addresses(name: string): Address[] {
    const list = (this.#fields.get(name) ?? []).join(",").slice(0, MAX_FIELD_LENGTH);
    // Punycode stays as it is, so that a look-alike domain shows.
    return parseAddressHeader(this.#withUtf8Words(this.#decode(list)), {
      flatten: true,
      decodePunycode: false,
    })
      .value.map((entry) => ({ name: cleanLine(entry.name), address: cleanLine(entry.address ?? "") }))
      .filter((entry) => entry.name !== "" || entry.address !== "");
  }

  structured(name: string): StructuredField {
    const { value, params } = libmime.parseHeaderValue(this.#first(name), { stripComments: true });
    return { value: cleanLine(value || "").toLowerCase(), params };
  }

  #first(name: string): string {
    return this.#decode(this.#fields.get(name)?.[0] ?? "");
  }

  #decode(value: string): string {
    if (/^[ -~\t]*$/.test(value)) return value.trim();
    return decodeBytes(Buffer.from(value, "latin1"), "", this.#charset || this.legacyCharset).text.trim();
  }

  /** Mends the charsets of encoded words, which stay encoded so that their commas and brackets stay text. */
  #withUtf8Words(value: string): string {
    return value.replace(/(?:=\?[^?\s]{0,40}\?[bq]\?[^?]*\?=(?:\s+(?==\?))?)+/gi, (words) => {
      return `=?utf-8?B?${Buffer.from(decodeWords(words, this.#charset)).toString("base64")}?=`;
    });
  }
}

/** The media type that a header declares, or `fallback` if it declares no valid one (RFC 2045 §5.2). */
export function mediaType(field: StructuredField, fallback: string): string {
  return /^[\w.+-]{1,127}\/[\w!#$&^.+-]{1,127}/.exec(field.value)?.[0] ?? fallback;
}
