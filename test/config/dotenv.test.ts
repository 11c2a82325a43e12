import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDotenv } from "../../src/config/dotenv.js";
import { expand } from "../../src/config/expand.js";
import { Variables } from "../../src/config/variables.js";

const RUNS = { seed: 1, numRuns: 500 };
const tricky = fc.string({ unit: fc.constantFrom(..."ab $#{}\"'\\=’”é"), minLength: 1 });
const secretIn = (text: string) => new Variables({}, ".", { name: ".env", text }).get("P", { secret: true });

test.each([
  ["P=pa$$#wo$rd=", "pa$$#wo$rd="],
  ["P=#first", "#first"],
  ["p = it's", "it's"],
  ["P=' a #b ' # note", " a #b "],
  ["P=“curly”", "curly"],
  ['P="C:\\new"', "C:\\new"],
  [`A=one\nP="\${A}-\${A}"`, "one-one"],
  ['KEY="-----BEGIN\nP=inside\n-----END"', undefined],
  ['OTHER="open\nP="kept"', "kept"],
])("reads %j", (text, expected) => {
  expect(secretIn(text)).toBe(expected);
});

test("any quoted password survives", () => {
  fc.assert(
    fc.property(tricky, (password) => {
      expect(secretIn(`P="${password.replace(/["\\$]/g, "\\$&")}"`)).toBe(password);
      if (!password.includes("'")) expect(secretIn(`P='${password}'`)).toBe(password);
    }),
    RUNS,
  );
});

test("a line never affects the complete assignment after it", () => {
  fc.assert(
    fc.property(tricky, (line) => {
      expect(parseDotenv(`A=${line}\nP=kept`).assignments.at(-1)).toMatchObject({ name: "P", value: "kept" });
    }),
    RUNS,
  );
});

test("escaping undoes expansion", () => {
  fc.assert(
    fc.property(tricky, (text) => {
      const escaped = text.replaceAll("${", () => "$${");
      expect(expand(escaped, () => "replaced")).toBe(text);
    }),
    RUNS,
  );
});
