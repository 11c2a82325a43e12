// The size of a part after decoding, from its last few lines.
import { decodeContent } from "./decode.js";
import type { Slice } from "./source.js";
import type { Part } from "./structure.js";
import type { Attachment } from "./summary.js";

type Size = Pick<Attachment, "size" | "estimated">;

/** Base64 needs only three lines and the padding; quoted-printable can only be sampled. */
const SAMPLE_BYTES = new Map([
  ["base64", 320],
  ["quoted-printable", 2048],
]);

/** What `decodedSize` needs to see of a part: nothing if it is not encoded, else its end, or all. */
export function sampleOf({ section, size, encoding }: Part, isHeld: boolean): Slice | undefined {
  const wanted = SAMPLE_BYTES.get(encoding);
  if (wanted === undefined || size === 0) return undefined;
  const length = isHeld ? size : Math.min(size, wanted);
  return { section, start: size - length, length };
}

export async function decodedSize(part: Part, sample: Buffer | undefined): Promise<Size> {
  if (sample === undefined) return { size: part.size };
  if (sample.length === 0) return { size: part.size, estimated: true };
  const unseen = part.size - sample.length;
  if (part.encoding === "base64") return base64Size(unseen, sample.toString("latin1"));
  const { length } = await decodeContent(part, sample);
  return unseen > 0
    ? { size: Math.round((length * part.size) / sample.length), estimated: true }
    : { size: length };
}

function base64Size(unseen: number, tail: string): Size {
  if (unseen <= 0) return { size: bytesIn(digitsIn(tail)) };
  const [partial = "", line = "", ...rest] = tail.split("\r\n");
  const before = unseen + partial.length + 2;
  const stride = line.length + 2;
  // Encoders write lines of one length, so a line seen here must start at a multiple of it.
  if (rest.length > 1 && line !== "" && before % stride === 0) {
    return { size: bytesIn((before / stride) * digitsIn(line) + digitsIn(line + rest.join(""))) };
  }
  const density = rest.length > 1 && line !== "" ? digitsIn(line) / stride : 1;
  return { size: bytesIn(unseen * density + digitsIn(tail)), estimated: true };
}

function digitsIn(base64: string): number {
  return base64.replace(/[^A-Za-z0-9+/]+/g, "").length;
}

function bytesIn(digits: number): number {
  return Math.floor((digits * 3) / 4);
}
