import fc from "fast-check";
import { expect, test } from "vitest";
import { takeRecipients } from "../../src/commands/write/recipients.js";
import { safeFileName } from "../../src/common/file-name.js";
import { Problem } from "../../src/common/problem.js";

const BOOK = ["Ann Berg", "Ann Bergman", "Joanna Lee"].map((name, index) => ({
  name,
  address: `${index}@example.org`,
}));
const lookUp = async (text: string) => BOOK.filter(({ name }) => name.toLowerCase().includes(text));

test.each([
  ["a@b.example Lunch, or tea?", ["a@b.example"], "Lunch, or tea?"],
  ["to: “Bo Ek” <bo@b.example>, joanna Hi", ["bo@b.example", "2@example.org"], "Hi"],
  ["Ann Berg Lunch", ["0@example.org"], "Lunch"],
  ['"ann bergman"', ["1@example.org"], ""],
])("%s", async (line, addresses, rest) => {
  const [recipients, left] = await takeRecipients(line, lookUp);
  expect([recipients.map(({ address }) => address), left]).toEqual([addresses, rest]);
});

const text = fc.string({ unit: fc.constantFrom("ann", "a@b.example", ...'<>", ;\r\n/.\\é'.split("")) });

test("any line gives plain addresses, or a Problem", async () => {
  await fc.assert(
    fc.asyncProperty(text, (line) =>
      takeRecipients(line, lookUp).then(
        ([recipients]) => recipients.every(({ address }) => /^[^\s<>,"]+@[^\s<>,"]+$/.test(address)),
        (error) => error instanceof Problem,
      ),
    ),
    { seed: 5 },
  );
});

test("any name becomes one visible step of a path", () => {
  fc.assert(
    fc.property(text, fc.nat(40), (name, times) =>
      /^[^./\\\n][^/\\\n]{0,199}$/.test(safeFileName(name.repeat(times))),
    ),
    { seed: 5 },
  );
});
