// Finds the sections of a mail held in memory, as an IMAP server would (RFC 2046 §5.1, RFC 3501 §6.4.5).
import { Header, mediaType } from "./header.js";
import { MAX_PART_DEPTH, MAX_PARTS, SMALL_MAIL_BYTES } from "./limits.js";
import type { MailSource, PartOutline } from "./source.js";

const NOTHING = Buffer.alloc(0);
const AFTER_BOUNDARY = /^(?:(--)|[ \t]*(?:\r\n|$))/;
/** How much padding a boundary line may carry. */
const MAX_PADDING = 256;

/** A source for a mail as it travels: lines end in CRLF, and nothing precedes the header. */
export function sourceOfWire(mail: Buffer): MailSource {
  const { header, body } = splitEntity(mail);
  const sections = new Map([
    ["", mail],
    ["HEADER", header],
    ["TEXT", body],
  ]);
  const root = outlineInto(sections, mail);
  return {
    size: mail.length,
    header,
    outline: async () => root,
    read: async (slices) =>
      slices.map(({ section, start, length }) =>
        (sections.get(section) ?? NOTHING).subarray(start, start + length),
      ),
    enclosed: async (section) => sourceOfWire(sections.get(section) ?? NOTHING),
  };
}

/** Stops just past the limits, so that whoever reads the outline sees that they were passed. */
function outlineInto(sections: Map<string, Buffer>, mail: Buffer): PartOutline {
  let parts = 0;

  function outline(entity: Buffer, path: readonly number[], defaultType: string): PartOutline {
    parts += 1;
    const { header, body } = splitEntity(entity);
    const contentType = new Header(header).structured("content-type");
    const type = mediaType(contentType, defaultType);
    const isMultipart = type.startsWith("multipart/");
    const section = path.join(".") || (isMultipart ? "" : "1");
    if (section !== "") sections.set(section, body).set(`${section}.MIME`, header);

    const children: PartOutline[] = [];
    const boundary = isMultipart && boundaryOf(body, contentType.params.boundary, mail.length);
    if (boundary && path.length <= MAX_PART_DEPTH) {
      const childType = type === "multipart/digest" ? "message/rfc822" : "text/plain";
      for (const child of entitiesIn(body, boundary)) {
        if (parts > MAX_PARTS) break;
        children.push(outline(child, [...path, children.length + 1], childType));
      }
    }
    return { section, type, size: isMultipart ? 0 : body.length, children };
  }

  return outline(mail, [], "text/plain");
}

/** A boundary that never occurs is replaced by one that does; only in a small mail, as a server would not. */
function boundaryOf(body: Buffer, declared: string | undefined, mailSize: number): string | undefined {
  if (mailSize > SMALL_MAIL_BYTES || (declared && body.includes(`--${declared}`))) return declared;
  return /^--(\S{1,200})\r\ncontent-/im.exec(body.toString("latin1"))?.[1];
}

function splitEntity(entity: Buffer): { header: Buffer; body: Buffer } {
  const hasNoHeader = entity.toString("latin1", 0, 2) === "\r\n";
  const blankLine = hasNoHeader ? 0 : entity.indexOf("\r\n\r\n");
  const end = blankLine < 0 ? entity.length : blankLine + (hasNoHeader ? 2 : 4);
  return { header: entity.subarray(0, end), body: entity.subarray(end) };
}

function* entitiesIn(body: Buffer, boundary: string): Generator<Buffer> {
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  // The first delimiter may open the body; the line break before it then belongs to the header.
  const opensBody = body.subarray(0, delimiter.length - 2).equals(delimiter.subarray(2));
  let start: number | undefined;
  for (let at = opensBody ? -2 : body.indexOf(delimiter); at !== -1; ) {
    const end = at + delimiter.length;
    const rest = AFTER_BOUNDARY.exec(body.toString("latin1", end, end + MAX_PADDING));
    if (rest) {
      if (start !== undefined) yield body.subarray(start, at);
      if (rest[1]) return;
      start = end + rest[0].length;
    }
    at = body.indexOf(delimiter, end);
  }
  if (start !== undefined) yield body.subarray(start);
}
