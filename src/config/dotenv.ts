// The dotenv package and Node's own parser cut a value at any "#" and skip lines they cannot read.
// Either would change a password without a word, hence this parser.

export interface Assignment {
  name: string;
  value: string;
  /** Single quotes keep `${NAME}` as it is. */
  quotes: "none" | "single" | "double";
  /** Unquoted text was dropped from " #" on. */
  commented: boolean;
  /** The value begins with a quote but does not end with its partner. */
  unclosed: boolean;
}

export interface Dotenv {
  assignments: Assignment[];
  /** Numbers of the lines that are neither an assignment, a comment nor empty. */
  badLines: number[];
}

const NAME = /^\s*(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/is;
// Curly quotes are what a word processor makes of straight ones.
const SINGLE_QUOTED = /^(?:'([^']*)'|‘([^’]*)’)\s*(?:#[^\n]*)?$/;
const DOUBLE_QUOTED = /^(?:"((?:[^"\\]|\\.)*)"|“([^”]*)”)\s*(?:#[^\n]*)?$/s;
// Room for a private key that another program keeps in the same file.
const MAX_VALUE_LINES = 200;

/** Parses text whose lines end in `\n`. */
export function parseDotenv(text: string): Dotenv {
  const lines = text.split("\n");
  const parsed: Dotenv = { assignments: [], badLines: [] };
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? "";
    if (/^\s*(#|$)/.test(line)) continue;
    const [, name, rest] = NAME.exec(line) ?? [];
    if (name === undefined || rest === undefined) {
      parsed.badLines.push(at + 1);
      continue;
    }
    const continued = continuation(rest.trimStart(), lines, at + 1);
    parsed.assignments.push({ name, ...parseValue([rest, ...continued].join("\n")) });
    at += continued.length;
  }
  return parsed;
}

/** The lines from `from` on that belong to a quoted value which `start` leaves open. */
function continuation(start: string, lines: readonly string[], from: number): string[] {
  const quote = /^["']/.exec(start)?.[0];
  if (!quote || start.includes(quote, 1)) return [];
  const following = lines.slice(from, from + MAX_VALUE_LINES);
  const continued = following.slice(0, following.findIndex((line) => line.includes(quote)) + 1);
  return parseValue([start, ...continued].join("\n")).unclosed ? [] : continued;
}

function parseValue(written: string): Omit<Assignment, "name"> {
  const [single, double] = [SINGLE_QUOTED, DOUBLE_QUOTED].map((pattern) => {
    const match = pattern.exec(written.trim());
    return match?.[1] ?? match?.[2];
  });
  const clean = { commented: false, unclosed: false };
  if (single !== undefined) return { ...clean, value: single, quotes: "single" };
  if (double !== undefined) {
    // A shell's "\${" becomes "$${", which is how expansion is told to leave it alone.
    const value = double.replace(/\\(["\\]|\$\{?)/g, (_, escaped: string) =>
      escaped === "${" ? "$${" : escaped,
    );
    return { ...clean, value, quotes: "double" };
  }
  const comment = written.search(/\s#/);
  const value = (comment < 0 ? written : written.slice(0, comment)).trim();
  return { value, quotes: "none", commented: comment >= 0, unclosed: /^["'“‘]/.test(value) };
}
