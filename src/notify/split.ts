/** Far below any server's stanza limit, and a few seconds of the strictest stock rate limit. */
const MESSAGE_BYTES = 8_000;
const QUOTE = "> ";

/** Bytes that a text takes in XML. */
export function wireSize(text: string): number {
  return Buffer.byteLength(text) + 4 * (text.match(/[&<>]/g)?.length ?? 0);
}

/** Cuts between lines where it can. The rest of a quoted line stays quoted, so it never reads as the bot's. */
export function splitText(text: string, maxBytes: number = MESSAGE_BYTES): string[] {
  const messages: string[][] = [];
  let free = 0;
  for (const line of text.split("\n").flatMap((whole) => splitLine(whole, maxBytes))) {
    const size = wireSize(line) + 1;
    if (size > free) {
      messages.push([]);
      free = maxBytes + 1;
    }
    messages.at(-1)?.push(line);
    free -= size;
  }
  return messages.map((lines) => lines.join("\n")).filter((message) => message.trim() !== "");
}

function splitLine(line: string, maxBytes: number): string[] {
  if (wireSize(line) <= maxBytes) return [line];
  const prefix = line.startsWith(QUOTE) ? QUOTE : "";
  const room = maxBytes - wireSize(prefix);
  // No character takes more than five bytes, so a run of this many always fits.
  const words = new RegExp(`\\S{1,${Math.floor(room / 5)}}|\\s`, "gu");
  const pieces: string[] = [];
  let free = 0;
  for (const [word] of line.slice(prefix.length).matchAll(words)) {
    const size = wireSize(word);
    if (size > free) {
      pieces.push(prefix);
      free = room;
    }
    pieces[pieces.length - 1] += word;
    free -= size;
  }
  return pieces;
}
