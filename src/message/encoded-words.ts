// RFC 2047. The library's decoder believes each word's charset, and so cannot mend a wrong one.
import { decodeBytes } from "./charset.js";

const WORD = /=\?([^?\s]{0,40})\?([bq])\?([^?]*)\?=/gi;

export function decodeWords(value: string, hint = ""): string {
  let text = "";
  let end = 0;
  // A character may be split between two words.
  let run: { charset: string; pieces: Buffer[] } | undefined;
  const flush = (): void => {
    if (run) text += decodeBytes(Buffer.concat(run.pieces), run.charset, hint).text;
    run = undefined;
  };
  for (const { 0: word, 1: charset = "", 2: encoding = "", 3: content = "", index } of value.matchAll(WORD)) {
    const gap = value.slice(end, index);
    const isAdjacent = run !== undefined && gap.trim() === "";
    if (!isAdjacent || run?.charset !== charset.toLowerCase()) flush();
    if (!isAdjacent) text += gap;
    run ??= { charset: charset.toLowerCase(), pieces: [] };
    run.pieces.push(/b/i.test(encoding) ? Buffer.from(content, "base64") : fromQ(content));
    end = index + word.length;
  }
  flush();
  return text + value.slice(end);
}

function fromQ(content: string): Buffer {
  return unescapeHex(Buffer.from(content.replaceAll("_", " ")).toString("latin1"));
}

/** "=E9" to its byte. Every other character stands for one byte. */
export function unescapeHex(text: string): Buffer {
  return Buffer.from(
    text.replace(/=([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    "latin1",
  );
}
