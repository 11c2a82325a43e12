import fc from "fast-check";
import { expect, test } from "vitest";
import { mailsIn } from "../../src/message/mbox.js";

const line = fc.oneof(
  fc.constantFrom("", "From me", ">From me", "From a Wed Mar  4 10:00:00 2020", "Größe"),
  fc.stringMatching(/^[ -~]{0,20}$/),
);
const mails = fc.array(
  fc.array(line, { maxLength: 5 }).map((lines) => ["Subject: x", "", ...lines, "end", ""].join("\r\n")),
  { minLength: 1, maxLength: 4 },
);
const SAVINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text.replaceAll("\r", "")}`),
  (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  (text) => Buffer.from(text.replaceAll("\n", "")),
  (text) => Buffer.from(text, "utf16le").swap16(),
];

async function split(bytes, size) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
  const found = [];
  for await (const mail of mailsIn(chunks)) found.push(mail);
  return found;
}

test("an mbox gives back its mails, however it was saved and read", async () => {
  const property = fc.asyncProperty(
    mails,
    fc.constantFrom(...SAVINGS),
    fc.integer({ min: 2, max: 200 }),
    async (texts, save, size) => {
      const mbox = texts
        .map((text) => `From - Wed Mar  4 10:00:00 2020\r\n${text.replace(/^(>*From )/gm, ">$1")}\r\n`)
        .join("");
      const found = await split(save(mbox), size);
      expect(found.map(({ wire }) => wire.toString())).toEqual(texts);
      expect(found[0].savedAt).toBe(Date.parse("2020-03-04T10:00Z"));
    },
  );
  await fc.assert(property, { seed: 9 });
});

test("a single mail is never split or unquoted", async () => {
  const property = fc.asyncProperty(mails, async ([text]) => {
    expect((await split(Buffer.from(text), 7)).map(({ wire }) => wire.toString())).toEqual([text]);
  });
  await fc.assert(property, { seed: 9 });
});

test("separators need no date, and unquoted text is none", async () => {
  const body =
    "From Monday we open at 9:30\nWhere: here\n\nFrom a Wed Mar  4 10:00:00 2020\nis quoted badly\n";
  const found = await split(Buffer.from(`From -\nSubject: a\n\n${body}\nFrom \nSubject: b\n\nx\n`), 9);
  expect(found.map(({ wire }) => wire.toString().replaceAll("\r", ""))).toEqual([
    `Subject: a\n\n${body}`,
    "Subject: b\n\nx\n",
  ]);
});
