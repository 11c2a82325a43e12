// message/partial (RFC 2046 §5.2.2): one mail sent as several.
import { sourceOfBytes } from "./bytes.js";
import { streamSection } from "./decode.js";
import type { Header } from "./header.js";
import { MAX_FRAGMENTS } from "./limits.js";
import type { MailSource } from "./source.js";
import type { Fragment } from "./summary.js";

const FROM_INSIDE = /^(?:content-[^:]*|subject|message-id|encrypted|mime-version)[ \t]*:/i;

export function fragmentOf(header: Header): Fragment | undefined {
  const { value, params } = header.structured("content-type");
  if (value !== "message/partial") return undefined;
  const [number, total] = [params.number, params.total].map((text) =>
    /^\d+$/.test(text?.trim() ?? "") && Number(text) >= 1 && Number(text) <= MAX_FRAGMENTS
      ? Number(text)
      : undefined,
  );
  return params.id && number ? { id: params.id.slice(0, 200), number, ...(total && { total }) } : undefined;
}

/** The numbers that have not come. Only the last fragment need tell the total, so one more is assumed until then. */
export function missingFrom(fragments: readonly Omit<Fragment, "id">[]): number[] {
  const numbers = new Set(fragments.map(({ number }) => number));
  const total = fragments.find((fragment) => fragment.total)?.total ?? Math.max(...numbers) + 1;
  return Array.from({ length: total }, (_, index) => index + 1).filter((number) => !numbers.has(number));
}

export interface Piece {
  readonly header: Buffer;
  readonly body: Buffer;
}

export async function pieceOf(source: MailSource): Promise<Piece> {
  const chunks = [];
  for await (const chunk of streamSection(source, "TEXT")) chunks.push(chunk);
  return { header: source.header, body: Buffer.concat(chunks) };
}

/** Takes the fragments in order. */
export function joinPieces(pieces: readonly Piece[]): MailSource {
  const inner = Buffer.concat(pieces.map(({ body }) => body));
  const blankLine = inner.indexOf("\r\n\r\n");
  const end = blankLine < 0 ? inner.length : blankLine;
  const fieldsOf = (block?: Buffer): string[] =>
    block
      ?.toString("latin1")
      .trim()
      .split(/\r\n(?![ \t])/) ?? [];
  const innerFields = fieldsOf(inner.subarray(0, end)).filter((field) => FROM_INSIDE.test(field));
  const outerFields = fieldsOf(pieces[0]?.header);
  // RFC 1521 had the subject come from outside, so older programs leave none inside.
  const fields = [
    ...outerFields.filter((field) => !FROM_INSIDE.test(field)),
    ...innerFields,
    ...(innerFields.some((field) => /^subject/i.test(field))
      ? []
      : outerFields.filter((field) => /^subject/i.test(field))),
  ];
  return sourceOfBytes(Buffer.concat([Buffer.from(fields.join("\r\n"), "latin1"), inner.subarray(end)]));
}
