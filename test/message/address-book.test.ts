import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readAddressBook } from "../../src/message/address-book.js";

const ZOE = { name: "Zoë Ek", address: "zoe@example.org" };

test.each([
  [
    "Google",
    'First Name,Last Name,Notes,E-mail 1 - Label,E-mail 1 - Value\nZoë,Ek,"met\nbo@example.org",* Work,Zoe@Example.org',
  ],
  [
    "older Google",
    "Name,Given Name,Family Name,E-mail 1 - Value\nZoë Ek,Zoë,Ek,zoe@example.org ::: zoe@example.org",
  ],
  [
    "Outlook",
    '"First Name","Last Name","E-mail Address","E-mail Display Name"\n"Zoë","Ek","zoe@example.org","Zoë Ek (zoe@example.org)"',
  ],
  ["German Outlook", "sep=;\nVorname;Nachname;E-Mail-Adresse\nZoë;Ek;zoe@example.org"],
  ["tab-delimited without titles", "zoe\tZoë Ek\tzoe@example.org"],
  ["vCard", "BEGIN:VCARD\nVERSION:2.1\nN:Ek;Zoë\nEMAIL;PREF;INTERNET:zoe@example.org\nEND:VCARD"],
])("reads %s in any encoding", async (_, text) => {
  for (const encoding of ["utf8", "utf16", "utf16be", "win1252"]) {
    const bytes = iconv.encode(text.replaceAll("\n", "\r\n"), encoding, { addBOM: true });
    expect(await readAddressBook(bytes), encoding).toEqual({ contacts: [ZOE], skipped: 0 });
  }
});

test("names survive any separator and quoting", async () => {
  const name = fc.string({ unit: fc.constantFrom("a", "é", ",", ";", '"'), minLength: 1 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(name, { minLength: 1 }),
      fc.constantFrom(",", ";", "\t"),
      async (names, separator) => {
        const rows = names.map(
          (each, index) => `"${each.replaceAll('"', '""')}"${separator}u${index}@example.org`,
        );
        const { contacts } = await readAddressBook(
          Buffer.from([`Name${separator}Email`, ...rows, "Nobody"].join("\n")),
        );
        expect(contacts.map((contact) => contact.name)).toEqual(names);
      },
    ),
    { seed: 5 },
  );
});
