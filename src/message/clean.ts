const LINE_BREAK = /\r\r?\n|\r|[\v\f\u0085\u2028\u2029]/g;
/** Controls, direction overrides, what XML forbids, and invisible padding. */
const UNWANTED =
  /[^\P{Cc}\n\t]|[\p{Bidi_Control}\p{Noncharacter_Code_Point}\u00ad\u180e\u200b\u2060-\u206f\ufeff\ufff9-\ufffb]|\u034f/gu;
const BLANK = /[\p{Zs}\u115f\u1160\u2800\u3164\uffa0]/gu;
/** Joiners shape Persian words and emoji, but at the start of a word they only pad. */
const IDLE_JOINERS = /(?<!\S)[\u200c\u200d]+/g;
/** A cut goes back this far, at most, to find the end of a word. */
const LONGEST_WORD = 30;

let graphemes: Intl.Segmenter | undefined;

/** Text that is safe in XML and on a terminal, with "\n" as its only line break. */
export function cleanText(text: string): string {
  return text
    .toWellFormed()
    .replace(LINE_BREAK, "\n")
    .replace(UNWANTED, "")
    .replace(BLANK, " ")
    .replace(IDLE_JOINERS, "");
}

export function cleanLine(text: string): string {
  return cleanText(text).replace(/\s+/g, " ").trim();
}

/** At most `max` long, "…" included: cut at a word where there is one, and never inside a character. */
export function clip(line: string, max: number): string {
  if (line.length <= max) return line;
  const space = line.lastIndexOf(" ", max - 1);
  const end = space >= Math.max(max / 2, max - LONGEST_WORD) ? space : characterStart(line, max - 1);
  return `${line.slice(0, end).replace(/[ ,;:.…]+$/, "")}…`;
}

/** As `clip`, but keeps the last `tail` units too: a file's extension, an address's domain. */
export function clipMiddle(line: string, max: number, tail: number): string {
  if (line.length <= max) return line;
  const end = line.slice(-tail).replace(/^\p{Surrogate}/u, "");
  return `${line.slice(0, characterStart(line, max - tail - 1))}…${end}`;
}

function characterStart(line: string, index: number): number {
  graphemes ??= new Intl.Segmenter();
  return graphemes.segment(line.slice(0, index + 2)).containing(index)?.index ?? index;
}
