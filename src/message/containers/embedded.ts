// Files written into plain text, as before MIME: uuencode and BinHex.
import { readBinHex } from "./apple.js";
import { Damaged, type PackedFile } from "./packed.js";

const UU_BEGIN = /^begin [0-7]{3,4} +(\S.*)$/;
const UU_LINE = /^[ -M`][^a-z]*$/;
const BINHEX_NOTICE = "(This file must be converted with BinHex";

interface Block {
  /** The index of the line after it. */
  readonly end: number;
  /** Throws `Damaged`. */
  decode(): PackedFile;
}

export function mayEmbed(text: string | Buffer): boolean {
  return (
    text.includes("begin 6") ||
    text.includes("begin 7") ||
    text.includes("begin 0") ||
    text.includes(BINHEX_NOTICE)
  );
}

/** The text without its blocks, and a way to decode each. A block may be cut short. */
export function splitEmbedded(text: string): { rest: string; blocks: Pick<Block, "decode">[] } {
  if (!mayEmbed(text)) return { rest: text, blocks: [] };
  const lines = text.split(/\r?\n/);
  const [rest, blocks]: [string[], Block[]] = [[], []];
  for (let at = 0; at < lines.length; ) {
    const block = uuencodedAt(lines, at) ?? binHexAt(lines, at);
    if (block) blocks.push(block);
    else rest.push(lines[at] ?? "");
    at = block?.end ?? at + 1;
  }
  return { rest: rest.join("\n"), blocks };
}

function uuencodedAt(lines: readonly string[], at: number): Block | undefined {
  const name = UU_BEGIN.exec(lines[at] ?? "")?.[1];
  if (!name) return undefined;
  let end = at + 1;
  while (end < lines.length && (lines[end] === "" || UU_LINE.test(lines[end] ?? ""))) end++;
  const isWhole = lines[end]?.trim() === "end";
  if (!isWhole && lines[at + 1]?.[0] !== "M") return undefined;
  return {
    end: end + Number(isWhole),
    decode(): PackedFile {
      if (!isWhole) throw new Damaged();
      return { name: name.trim(), content: Buffer.concat(lines.slice(at + 1, end).map(uudecodeLine)) };
    },
  };
}

function uudecodeLine(line: string): Buffer {
  // Mail software drops trailing spaces, which stand for zeros.
  const digit = (at: number): number => ((line.charCodeAt(at) || 32) - 32) & 63;
  const bytes = Buffer.allocUnsafe(digit(0));
  for (let at = 0; at < bytes.length; at++) {
    const [first, shift] = [1 + Math.floor((at * 4) / 3), 2 * (at % 3)];
    bytes[at] = (digit(first) << (2 + shift)) | (digit(first + 1) >> (4 - shift));
  }
  return bytes;
}

function binHexAt(lines: readonly string[], at: number): Block | undefined {
  if (!lines[at]?.startsWith(BINHEX_NOTICE)) return undefined;
  const start = at + 1 + lines.slice(at + 1, at + 5).findIndex((line) => line.startsWith(":"));
  if (start === at) return undefined;
  let end = start;
  while (end < lines.length && !lines[end]?.includes(":", end === start ? 1 : 0)) end++;
  return { end: end + 1, decode: () => readBinHex(lines.slice(start, end + 1).join("")) };
}
