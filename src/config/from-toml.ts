import { parse, TomlError } from "smol-toml";
import { attempt, listMistakes, UnreadableValue } from "./error.js";
import { expand } from "./expand.js";
import { KEYS, type Key, ROOT, type Section } from "./keys.js";
import { nearest } from "./nearest.js";
import { dotted, isTable, type Mistake, type Path, type Source, type Table, valueAt } from "./tree.js";
import { unknownKey } from "./unknown.js";
import type { Variables } from "./variables.js";

const BEFORE_VALUE = /^[ \t\u00a0]*(?:[\w.]+[ \t\u00a0]*=[ \t\u00a0]*)?/gm;

/** The settings in a TOML document, with each `${NAME}` replaced. A syntax error throws `ConfigError`. */
export function fromToml(text: string, origin: string, variables: Variables): Source {
  const mistakes: Mistake[] = [];

  function readSection(given: unknown, section: Section, path: Path): Table | null {
    if (!isTable(given)) {
      const header = section.repeated ? `[[${dotted(path)}]]` : `[${dotted(path)}]`;
      mistakes.push({ path, text: `must be a section, headed ${header}` });
      return null;
    }
    const table: Table = {};
    for (const [name, value] of Object.entries(given)) {
      const child = section.children.get(name);
      const at = [...path, name];
      if (!child) mistakes.push({ path: at, text: explainUnknown(name, section, path) });
      else if (child.kind === "key") {
        if (value !== "") table[name] = readValue(value, child, at);
      } else if (child.repeated) {
        table[name] = [value].flat().map((entry, index) => readSection(entry, child, [...at, index]));
      } else table[name] = readSection(value, child, at);
    }
    return table;
  }

  function readValue(given: unknown, key: Key, path: Path): unknown {
    const expanded = (entry: unknown): unknown =>
      typeof entry === "string" ? expand(entry, (name) => variables.get(name, key)) : entry;
    const value = attempt(() => (Array.isArray(given) ? given.map(expanded) : expanded(given)));
    if (!(value instanceof UnreadableValue)) return value;
    mistakes.push({ path, text: value.message });
    return null;
  }

  function locate(path: Path): string {
    const [section, index] = path;
    const entries = valueAt(settings, path.slice(0, 1));
    const oneOfMany =
      Array.isArray(entries) && entries.length > 1 && typeof index === "number" && path.length > 2;
    return oneOfMany ? `${dotted(path)} in [[${String(section)}]] number ${index + 1}` : dotted(path);
  }

  const settings = { xmpp: {}, ...readSection(parseToml(text, origin), ROOT, []) };
  return { origin, settings, mistakes, strays: variables.strays, spell: dotted, locate };
}

function parseToml(text: string, origin: string): Table {
  try {
    // Text copied from a web page brings no-break spaces, which TOML does not count as spaces.
    return parse(text.replace(BEFORE_VALUE, (start) => start.replaceAll("\u00a0", " ")));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the library's message quotes the file, secrets included.
    const cause = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
    const line = text.split("\n")[error.line - 1] ?? "";
    const name = /^\s*(\w+)\s*[=:]/.exec(line)?.[1];
    const known = KEYS.some((key) => key.path.at(-1) === name) ? ` (${name})` : "";
    throw listMistakes(origin, [
      `line ${error.line}${known}, column ${error.column}: ${cause}; ${syntaxHint(line)}`,
    ]);
  }
}

function syntaxHint(line: string): string {
  if (line.startsWith("```")) return "remove the ``` lines, which are Markdown";
  if (/[\u00a0\u200b]/.test(line)) return "retype the line, which has an invisible character";
  if (/[“”‘’]/.test(line)) return "use straight quotes, not curly ones";
  if (line.includes("\\")) return "put text that has a backslash in single quotes";
  return 'each line is a [section] or key = "text in quotes", and a key appears once in its section';
}

function explainUnknown(name: string, section: Section, path: Path): string {
  const choices = [...section.children.keys()];
  const homes = KEYS.filter((key) => key.path.at(-1) === name).map((key) => key.path.slice(0, -1));
  // TOML gives a key to the header above it, so one added at the end of the file lands in the last section.
  if (homes.some((home) => home.length === 0))
    return "belongs at the top of the file, above the first [section]";
  const hint = unknownKey(name, choices, (choice) => dotted([...path, choice]));
  if (homes.length === 0 || nearest(name, choices)) return hint;
  return `${hint} (there is a key "${name}" in ${homes.map((home) => `[${dotted(home)}]`).join(" and ")})`;
}
