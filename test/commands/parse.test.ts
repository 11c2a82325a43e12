import fc from "fast-check";
import { expect, test } from "vitest";
import { MOST_NUMBERS, parseCommand, parseNumbers } from "../../src/commands/parse.js";
import { numbers } from "../../src/commands/wording.js";
import { Problem } from "../../src/common/problem.js";

const SEEDED = { seed: 1, numRuns: 300 };
const DIRECT = { isRoom: false, nicknames: [] };
const ROOM = { isRoom: true, nicknames: ["mailbell"] };

test.each(["read 12", "!read 12", "/Read  12", " READ 12 "])("a direct chat takes %j", (text) => {
  expect(parseCommand(text, DIRECT)).toEqual({ name: "read", args: "12" });
});

test.each(["!read 12", "mailbell: read 12", "Mailbell, !read 12", "@mailbell read 12"])(
  "a room takes %j",
  (text) => {
    expect(parseCommand(text, ROOM)).toEqual({ name: "read", args: "12" });
  },
);

test("a room ignores all talk that is not addressed to the bot", () => {
  const talk = fc.string({ unit: "grapheme" }).filter((text) => !/^\s*(!|@?mailbell)/i.test(text));
  fc.assert(
    fc.property(talk, (text) => parseCommand(text, ROOM) === undefined),
    SEEDED,
  );
  for (const text of ["!!!", "! what a day", "mailbell is handy", "/me reads 12"]) {
    expect(parseCommand(text, ROOM)).toBeUndefined();
  }
});

test("reads numbers as the bot itself words them", () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), (list) => {
      const worded = numbers(list.map((number) => ({ number })));
      expect(parseNumbers(`${worded}.`)).toEqual(list.toSorted((a, b) => a - b));
    }),
    SEEDED,
  );
});

test("any text gives a bounded list of numbers, or a Problem", () => {
  const text = fc.string({ unit: fc.constantFrom(..."0123456789 #-–,.".split(""), "last", "x") });
  fc.assert(
    fc.property(text, (args) => {
      try {
        return parseNumbers(args).length <= MOST_NUMBERS;
      } catch (error) {
        return error instanceof Problem;
      }
    }),
    SEEDED,
  );
});
