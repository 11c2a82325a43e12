import { cleanLine } from "./clean.js";
import { decodeWords } from "./encoded-words.js";
import { Header, mediaType } from "./header.js";
import { MAX_HEADER_BYTES, MAX_PART_DEPTH, MAX_PARTS, SMALL_MAIL_BYTES } from "./limits.js";
import type { MailSource, PartOutline } from "./source.js";
import { sourceOfWire } from "./split.js";

/** A MIME part with its header read, and its body not. */
export interface Part extends PartOutline {
  readonly header: Header;
  /** Of its Content-Type. */
  readonly params: Readonly<Record<string, string>>;
  /** The transfer encoding, in lower case. */
  readonly encoding: string;
  /** "inline", "attachment" or empty. */
  readonly disposition: string;
  /** Decoded and clean; empty if it has none. */
  readonly fileName: string;
  readonly children: readonly Part[];
}

export interface OpenMail {
  readonly root: Part;
  /** Where the parts' sections are read from. */
  readonly source: MailSource;
  /** The whole mail is in memory, so reading more of it costs nothing. */
  readonly isHeld: boolean;
  /** A legacy charset that it names somewhere, or empty: the best guess for text that names none. */
  readonly charset: string;
  /** Faults that did not stop the reading, worded for people; each reader adds its own. */
  readonly problems: Set<string>;
}

/** Reads the tree of parts. Throws, in words for people, when the mail is past the limits. */
export async function openMail(origin: MailSource, header: Header, problems: Set<string>): Promise<OpenMail> {
  const held = await holdIfSmall(origin);
  const source = held ?? origin;
  const outline = await source.outline();
  const sections = sectionsBelow(outline, 0);
  if (sections.length >= MAX_PARTS) throw new Error(`it has more than ${MAX_PARTS} parts`);
  const blocks = await source.read(
    sections.map((section) => ({ section: `${section}.MIME`, start: 0, length: MAX_HEADER_BYTES })),
  );
  const blockOf = new Map(sections.map((section, index) => [section, blocks[index] ?? Buffer.alloc(0)]));
  const charset =
    [header, ...blocks.map((block) => new Header(block))].find((each) => each.legacyCharset)?.legacyCharset ??
    "";

  function build(node: PartOutline, own: Header): Part {
    const part = describe(node, own);
    if (!node.type.startsWith("multipart/")) return part;
    // IMAP cannot describe a multipart without parts, so servers make up an empty one.
    if (node.children.every((child) => child.size === 0 && !blockOf.get(child.section)?.length)) {
      problems.add("its parts are damaged");
      return { ...part, type: "text/plain", section: node.section || "TEXT", size: source.size };
    }
    const children = node.children.map((child) =>
      build(child, new Header(blockOf.get(child.section) ?? Buffer.alloc(0), charset)),
    );
    return { ...part, children };
  }

  return { root: build(outline, header), source, isHeld: held !== undefined, charset, problems };
}

/** The part and all below it, in the order of the mail. */
export function allParts(part: Part): Part[] {
  return [part, ...part.children.flatMap(allParts)];
}

async function holdIfSmall(source: MailSource): Promise<MailSource | undefined> {
  if (source.size > SMALL_MAIL_BYTES) return undefined;
  // Exchange only estimates sizes, so ask for more and see whether it all came.
  const length = 2 * SMALL_MAIL_BYTES;
  const [mail] = await source.read([{ section: "", start: 0, length }]);
  return mail && mail.length < length ? sourceOfWire(mail) : undefined;
}

function sectionsBelow(node: PartOutline, depth: number): string[] {
  if (depth > MAX_PART_DEPTH) throw new Error(`its parts are nested more than ${MAX_PART_DEPTH} deep`);
  return node.children.flatMap((child) => [child.section, ...sectionsBelow(child, depth + 1)]);
}

function describe({ section, type, size }: PartOutline, header: Header): Part {
  const contentType = header.structured("content-type");
  const disposition = header.structured("content-disposition");
  return {
    section,
    size,
    header,
    // Servers differ over a malformed type, so the header decides.
    type: mediaType(contentType, type === "message/rfc822" ? type : "text/plain"),
    params: contentType.params,
    encoding: header.structured("content-transfer-encoding").value,
    disposition: ["", "inline"].includes(disposition.value) ? disposition.value : "attachment",
    fileName: fileNameIn(header),
    children: [],
  };
}

export function fileNameIn(header: Header): string {
  const name =
    header.structured("content-disposition").params.filename || header.structured("content-type").params.name;
  // Senders cut long names in the middle of a character.
  return cleanLine(decodeWords(name ?? "")).replace(/\ufffd$/, "");
}
