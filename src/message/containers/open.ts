import type { Part } from "../structure.js";
import { readAppleFile } from "./apple.js";
import { splitEmbedded } from "./embedded.js";
import { Damaged, type PackedFile } from "./packed.js";
import { readTnef } from "./tnef.js";

export interface Unpacked {
  readonly files: readonly PackedFile[];
  /** A body that the container brings along. */
  readonly text?: string;
  readonly html?: string;
}

/** What opens this part, if it is a container. That throws `Damaged`. */
export function openerFor({ type, fileName, encoding }: Part): ((content: Buffer) => Unpacked) | undefined {
  if (/^application\/(?:vnd\.)?ms-tnef$/.test(type) || /^win(?:mail)?\.dat$/i.test(fileName)) return readTnef;
  if (type === "application/applefile") return (content) => ({ files: readAppleFile(content) });
  const isText =
    /binhex|uuencode/.test(type) || /^(?:x-)?uue/.test(encoding) || /\.(?:hqx|uue)$/i.test(fileName);
  return isText ? readEmbedded : undefined;
}

function readEmbedded(content: Buffer): Unpacked {
  const { blocks } = splitEmbedded(content.toString("latin1"));
  if (blocks.length === 0) throw new Damaged();
  return { files: blocks.map((block) => block.decode()) };
}
