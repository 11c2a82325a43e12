// Undoes a part's transfer encoding, with mailparser.
import { pipeline, Readable } from "node:stream";
import { MailParser, simpleParser } from "mailparser";
import type { MailSource } from "./source.js";
import type { Part } from "./structure.js";

const CHUNK_BYTES = 1024 * 1024;

function headerFor({ encoding }: Part): Buffer {
  return Buffer.from(
    `Content-Type: application/octet-stream\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n`,
  );
}

function isEncoded({ encoding }: Part): boolean {
  return encoding === "base64" || encoding === "quoted-printable";
}

/** A part's body, or a piece of it. */
export async function decodeContent(part: Part, body: Buffer): Promise<Buffer> {
  if (!isEncoded(part)) return body;
  const { attachments } = await simpleParser(Buffer.concat([headerFor(part), body]), { checksumAlgo: false });
  return attachments[0]?.content ?? Buffer.alloc(0);
}

/** The content in a part's first `limit` bytes. */
export async function readContent(source: MailSource, part: Part, limit = part.size): Promise<Buffer> {
  const [body] = await source.read([{ section: part.section, start: 0, length: limit }]);
  return decodeContent(part, body ?? Buffer.alloc(0));
}

/** A section as it stands, a megabyte at a time. */
export async function* streamSection(source: MailSource, section: string): AsyncGenerator<Buffer> {
  for (let start = 0; ; start += CHUNK_BYTES) {
    const [chunk = Buffer.alloc(0)] = await source.read([{ section, start, length: CHUNK_BYTES }]);
    yield chunk;
    if (chunk.length < CHUNK_BYTES) return;
  }
}

export async function* streamContent(source: MailSource, part: Part): AsyncGenerator<Buffer> {
  if (!isEncoded(part)) return yield* streamSection(source, part.section);
  async function* entity(): AsyncGenerator<Buffer> {
    yield headerFor(part);
    yield* streamSection(source, part.section);
  }
  let content: Readable | undefined;
  const parser = new MailParser({ checksumAlgo: false });
  pipeline(
    Readable.from(entity(), { objectMode: false }),
    parser,
    (error) => error && content?.destroy(error),
  );
  for await (const item of parser) {
    if (item.type !== "attachment") continue;
    content = item.content;
    yield* item.content;
    item.release();
  }
}
