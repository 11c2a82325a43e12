// vCard 2.1, 3.0 and 4.0. ical.js refuses 2.1, which Outlook and Android still write.
import { decodeBytes, decodeFile } from "./charset.js";
import { cleanLine, clip } from "./clean.js";
import { unescapeHex } from "./encoded-words.js";
import type { Card } from "./summary.js";

const PROPERTY = /^(?:[\w-]+\.)?([\w-]+)((?:"[^"]*"|[^:"])*):(.*)$/s;
const LONGEST_LINE = 4000;

/** A card that is cut short is still read. */
export function parseVCards(bytes: Buffer, charset = ""): Card[] {
  const cards: Map<string, string[][]>[] = [];
  for (const line of unfolded(decodeFile(bytes, charset))) {
    const [, given = "", parameters = "", written = ""] = PROPERTY.exec(line.slice(0, LONGEST_LINE)) ?? [];
    const name = given.toUpperCase();
    if (name === "BEGIN") cards.push(new Map());
    if (!["FN", "N", "EMAIL", "TEL", "ORG"].includes(name)) continue;
    const value = /quoted-printable/i.test(parameters)
      ? decodeBytes(unescapeHex(written), /charset=([\w-]+)/i.exec(parameters)?.[1]).text
      : written;
    const values = cards.at(-1)?.get(name) ?? [];
    values.push(
      value.split(/(?<!\\);/).map((piece) => clip(cleanLine(piece.replace(/\\(.)/g, unescaped)), 254)),
    );
    cards.at(-1)?.set(name, values);
  }
  return cards.map((card) => {
    const [family = "", first = ""] = card.get("N")?.[0] ?? [];
    const firsts = (name: string): string[] => card.get(name)?.flatMap(([value]) => value || []) ?? [];
    return {
      name: card.get("FN")?.[0]?.join(";") || `${first} ${family}`.trim(),
      organization: firsts("ORG")[0] ?? "",
      addresses: firsts("EMAIL").map((address) => address.replace(/^mailto:/i, "")),
      phones: firsts("TEL").map((phone) => phone.replace(/^tel:/i, "")),
    };
  });
}

function unescaped(_: string, character: string): string {
  return /n/i.test(character) ? " " : character;
}

function unfolded(text: string): string[] {
  const lines: string[] = [];
  let isSoftBreak = false;
  for (const line of text.split(/\r\n?|\n/)) {
    const last = lines.length - 1;
    const isQuotedPrintable: boolean = isSoftBreak || /^[^:]{0,200}quoted-printable/i.test(line);
    const continues = last >= 0 && (isSoftBreak || /^[ \t]/.test(line));
    const piece = continues && !isSoftBreak ? line.slice(1) : line;
    isSoftBreak = isQuotedPrintable && line.endsWith("=");
    const content = isSoftBreak ? piece.slice(0, -1) : piece;
    if (continues) lines[last] += content;
    else lines.push(content);
  }
  return lines;
}
