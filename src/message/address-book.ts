// Contacts out of a vCard, CSV or tab-delimited file.
import { decodeFile } from "./charset.js";
import { cleanLine, clip } from "./clean.js";
import type { Address } from "./summary.js";
import { parseVCards } from "./vcard.js";

const ADDRESS = /^[^\s"(),:;<>@[\\\]]{1,64}@[\p{L}\p{N}][\p{L}\p{N}.-]{0,250}$/u;
const FULL_NAME = /^(?:(?:full|display) ?name|name|anzeigename|nom complet)$/;
const FIRST_NAME = /^(?:(?:first|given) ?name|vorname|prénom|nombre|nome|voornaam|имя|名)$/;
const LAST_NAME = /^(?:(?:last|family) ?name|surname|nachname|nom|apellidos?|cognome|achternaam|фамилия|姓)$/;
const ADDRESS_COLUMN = /mail|correo|messagerie|courriel|почт|メール/;

export interface AddressBook {
  readonly contacts: Address[];
  /** Entries without a mail address. */
  readonly skipped: number;
}

export function isMailAddress(text: string): boolean {
  return ADDRESS.test(text);
}

/** Throws if a table's quotes are never closed. */
export async function readAddressBook(bytes: Buffer): Promise<AddressBook> {
  const text = decodeFile(bytes);
  const entries = /^\s*BEGIN:VCARD/i.test(text) ? parseVCards(bytes) : entriesIn(await rowsOf(text));
  const usable = entries.map(({ name, addresses }) =>
    addresses
      .map((address) => address.toLowerCase())
      .filter(isMailAddress)
      .map((address) => ({ name: clip(cleanLine(name), 200), address })),
  );
  return { contacts: usable.flat(), skipped: usable.filter((contacts) => contacts.length === 0).length };
}

async function rowsOf(text: string): Promise<string[][]> {
  const { parse } = await import("csv-parse/sync");
  const [hint = "", declared] = /^"?sep=(.)"?[\r\n]+/i.exec(text) ?? [];
  const table = text
    .slice(hint.length)
    .replace(/\r+\n|\r/g, "\n")
    .replace(/^\s*(?:#.*\n\s*)*/, "");
  const sample = table.slice(0, 20_000).replace(/"[^"]*"/g, "");
  const [commonest = ","] = [",", ";", "|"].sort((a, b) => sample.split(b).length - sample.split(a).length);
  const delimiter = declared ?? (sample.includes("\t") ? "\t" : commonest);
  const rows: string[][] = parse(table, {
    delimiter,
    relax_quotes: true,
    relax_column_count: true,
    ltrim: true,
  });
  return rows.map((row) => row.map(cleanLine)).filter((row) => row.some(Boolean));
}

function entriesIn(rows: readonly string[][]): { name: string; addresses: string[] }[] {
  // A heading may stand above the titles, and a second row of them below.
  const firstEntry = rows.findIndex((row) => row.some((cell) => cell.includes("@")));
  const above = rows
    .slice(0, Math.max(0, firstEntry))
    .map((row) => row.map((title) => title.toLowerCase().replaceAll("_", " ")));
  const titles =
    above.find((row) => row.length > 1 && row.some((title) => ADDRESS_COLUMN.test(title))) ?? above[0] ?? [];
  const hasAddressColumn = titles.some((title) => ADDRESS_COLUMN.test(title));
  return rows.slice(above.indexOf(titles) + 1).map((row) => {
    const under = (pattern: RegExp): string =>
      row.find((cell, index) => cell && pattern.test(titles[index] ?? "")) ?? "";
    const cells = row.filter((_, index) => !hasAddressColumn || ADDRESS_COLUMN.test(titles[index] ?? ""));
    const addresses = cells
      .flatMap((cell) => cell.split(/[\s,;:<>()"]+/))
      .filter((word) => word.includes("@"));
    const [first, last] = [under(FIRST_NAME), under(LAST_NAME)];
    // Without titles the name is what precedes the address, less a nickname if the full name follows it.
    const before = row
      .slice(0, row.findIndex((cell) => cell.includes("@")) + 1)
      .map((cell) => cell.replace(/\S*@.*/, "").trim())
      .filter(Boolean);
    const guess = before.findLast((cell) => cell.includes(" ")) ?? before.join(" ");
    const full = under(FULL_NAME);
    const name = first && !full.includes(first) ? `${first} ${last || full}` : full || last || guess;
    return { name, addresses: [...new Set(addresses)] };
  });
}
