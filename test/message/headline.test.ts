import fc from "fast-check";
import { expect, test } from "vitest";
import { readHeadline } from "../../src/message/headline.js";

test.each([
  ["From: =?utf-8?Q?J=C3=BCrgen?= <j@example.org>", "Jürgen", "j@example.org"],
  ['FROM : "Byron, Ada"\r\n <ada@example.org>', "Byron, Ada", "ada@example.org"],
  ["From: Åsa <a@xn--pple-43d.example>", "Åsa", "a@xn--pple-43d.example"],
  ["From: Team: ada@example.org, bob@example.org;", "", "ada@example.org"],
  ["Sender: ada@example.org", "", "ada@example.org"],
  ["Subject: Hi\r\n\r\nFrom: body@example.org", "", ""],
])("reads the sender of %j", async (header, name, address) => {
  expect((await readHeadline(Buffer.from(header))).from).toEqual({ name, address });
});

test("a subject is one clean line, and keeps the joiners that words need", async () => {
  const header = Buffer.from("Subject: =?utf-8?Q?a=0D=0Ab=1B=E2=80=AE?=\r\n\t\u200c \u200c 👩‍💻\r\n");
  expect((await readHeadline(header)).subject).toBe("a b 👩‍💻");
});

test("never throws", async () => {
  const syntax = fc.constantFrom(
    "=?",
    "?=",
    "?B?",
    "?Q?",
    "utf-8",
    "utf-16",
    "<",
    ">",
    '"',
    "(",
    ":",
    "@",
    "\r\n ",
  );
  const value = fc.array(fc.oneof(syntax, fc.string({ unit: "binary" })), { size: "medium" });
  await fc.assert(
    fc.asyncProperty(value, async (pieces) => {
      const text = pieces.join("");
      const { from, subject } = await readHeadline(Buffer.from(`From: ${text}\r\nSubject: ${text}\r\n`));
      expect(from.name + from.address + subject).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
    }),
    { seed: 2, numRuns: 300 },
  );
});
