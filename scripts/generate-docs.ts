// Rewrites the manual's generated tables: `npm run docs`. To add one, put it in TABLES and write
// <!-- generated: NAME --> and <!-- end: NAME --> on two lines of its page.
import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { COMMANDS } from "../src/commands/all.js";
import { KEYS, type Key } from "../src/config/keys.js";
import { PROVIDERS } from "../src/config/providers.js";
import { dotted } from "../src/config/tree.js";

export interface GeneratedTable {
  name: string;
  /** From the project's root. */
  page: string;
  header: string[];
  rows: string[][];
}

export const TABLES: GeneratedTable[] = [
  {
    name: "commands",
    page: "docs/commands.md",
    header: ["Command", "Does"],
    rows: COMMANDS.map(({ usage, summary }) => [usage.split(" | ").map(code).join(", "), summary]),
  },
  {
    name: "keys",
    page: "docs/configuration.md",
    header: ["Key", "Variable", "Default", "Meaning"],
    rows: KEYS.map((key) => [code(dotted(key.path)), code(key.variable), defaultOf(key), key.description]),
  },
  {
    name: "providers",
    page: "docs/configuration.md",
    header: ["Provider", "Address at", "IMAP server", "SMTP server"],
    rows: PROVIDERS.map(({ name, domains, imap, smtp }) => [
      name,
      domains.join(", "),
      code(imap),
      code(smtp),
    ]),
  },
];

function code(text: string): string {
  return `\`${text}\``;
}

function defaultOf({ required, derived, fallback }: Key): string {
  if (required) return "required";
  return derived ?? (fallback === undefined ? "" : code(JSON.stringify(fallback)));
}

function pathOf({ page }: GeneratedTable): URL {
  return new URL(`../${page}`, import.meta.url);
}

export function readPage(table: GeneratedTable): string {
  return readFileSync(pathOf(table), "utf8");
}

/** `text` with the current table between its markers. */
export function withTable(text: string, { name, page, header, rows }: GeneratedTable): string {
  const [opening, closing] = [`<!-- generated: ${name} -->`, `<!-- end: ${name} -->`];
  const start = text.indexOf(opening);
  const end = text.indexOf(closing, start);
  if (start < 0 || end < 0) throw new Error(`${page} needs the lines ${opening} and ${closing}`);
  const lines = [header, header.map(() => "---"), ...rows].map(
    (cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`,
  );
  return [text.slice(0, start) + opening, ...lines, text.slice(end)].join("\n");
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  for (const table of TABLES) writeFileSync(pathOf(table), withTable(readPage(table), table));
}
