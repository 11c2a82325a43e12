import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { QueryError } from "../../../src/mail/query/error.js";
import { and, leaf, leavesOf, not, or } from "../../../src/mail/query/logic.js";
import { MAX_DEPTH, MAX_LENGTH, MAX_TERMS, parseQuery } from "../../../src/mail/query/parse.js";
import type { Query, TextField } from "../../../src/mail/query/query.js";
import { mailboxesNamed } from "../../../src/mail/query/query.js";

const NOW = new Date(2026, 2, 31, 12);
const parse = (text: string) => parseQuery(text, NOW);
const has = (text: string, field: TextField = "any"): Query => leaf({ kind: "text", field, text });
const since = (time: Date): Query => leaf({ kind: "since", time });
const [a, b, c] = [has("a"), has("b"), has("c")];

describe("meaning", () => {
  test.each<[string, Query]>([
    ["a b OR c", and([a, or([b, c])])],
    ["(a b) OR c", or([and([a, b]), c])],
    ["-a OR b", or([not(a), b])],
    ["-(a b)", not(and([a, b]))],
    ['subject:"two words"', has("two words", "subject")],
    ["from:(a OR b)", or([has("a", "from"), has("b", "from")])],
    ["subject:(a -b) c", and([has("a", "subject"), not(has("b", "subject")), c])],
    ["subject:to:do", has("to:do", "subject")],
    ["to:-admin", has("-admin", "to")],
    ['from:"me"', has("me", "from")],
    ['"OR" "form:x"', and([has("OR"), has("form:x")])],
    ["is:unread", not(leaf({ kind: "seen" }))],
    ["after:2026/03/01", since(new Date(2026, 2, 1))],
    ["before:2024-2-29", not(since(new Date(2024, 1, 29)))],
    ["newer_than:2h", since(new Date(2026, 2, 31, 10))],
    ["older_than:1m", not(since(new Date(2026, 1, 28, 12)))],
    ["newer_than:1y", since(new Date(2025, 2, 31, 12))],
    ["larger:5M", leaf({ kind: "larger", bytes: 5_242_880 })],
    ["smaller:1.5kb", leaf({ kind: "smaller", bytes: 1536 })],
    ['in:"Sent Items"', leaf({ kind: "folder", name: "Sent Items" })],
  ])("%s", (text, query) => expect(parse(text)).toEqual(query));

  test.each([
    ["FROM:a IS:Unread", "from:a is:unread"],
    ["  from:  a \r\n\tb\u00a0", "from:a b"],
    ["subject:“two words”", 'subject:"two words"'],
    ["„two words“ ‘and more’", '"two words" "and more"'],
    ["a or b and c", "(a OR b) c"],
    ["{a b} | c", "a OR b OR c"],
    ["–a", "-a"],
    ["is:unread.", "is:unread"],
    ['"a b".', '"a b"'],
    ["Invoice - March", "Invoice March"],
    ["larger:5 MB newer_than:2 days", "larger:5M newer_than:48h"],
    ["\ufeffcafe\u0301\u200b", "café"],
  ])("%j reads as %j", (typed, clean) => expect(parse(typed)).toEqual(parse(clean)));

  test.each([
    "Re:",
    "Fwd:",
    "Note:",
    "10:30",
    "id:123",
    "https://example.org/wiki/Mail_(protocol)?a=b",
    "mailto:a@example.org",
    "constructor:x",
    "O'Brien",
    "e-mail",
    "--force",
    "or",
  ])("%s is a plain word", (word) => expect(parse(word)).toEqual(has(word)));

  test("lists the mailboxes named, once each", () => {
    expect(mailboxesNamed(parse("box:(work OR home) -box:old x box:work"))).toEqual(["work", "home", "old"]);
  });
});

describe("mistakes", () => {
  test.each([
    ["is:unread form:alice", "Did you mean from:alice?", "is:unread 👉form:alice"],
    ["subjet:x", "Did you mean subject:x?", "👉subjet:x"],
    ["newer-than:2d", "Did you mean newer_than:2d?", "👉newer"],
    ["iz:unread", "Did you mean is:unread?", "👉iz"],
    ["since:2026/03/01", "Did you mean after:2026/03/01?", "👉since"],
    ["is:unred", "is:unread, is:read or is:starred", "is:👉unred"],
    ["after:01/03/2026", "after:2026/03/01 or after:2026/01/03", "after:👉01"],
    ["after:25.12.2026", "Type after:2026/12/25", "after:👉25"],
    ["before:2026/02/30", "There is no day", "before:👉2026"],
    ["before:yesterday", "older_than:2d", "before:👉yesterday"],
    ["newer_than:2", "newer_than:2d", "newer_than:👉2"],
    ["larger:1,5M", "larger:1.5M", "larger:👉1,5M"],
    ["larger:4G", "below 4G", "larger:👉4G"],
    ["from:me", "Type your address", "from:👉me"],
    ["a from:", "from: needs a value", "a 👉from:"],
    ["from: is:unread", "from: needs a value", "👉from: is"],
    ['subject:""', "quotes are empty", 'subject:👉""'],
    ['a "b c', "never closed", 'a 👉"b c'],
    ["a (b (c)", "never closed", "a 👉(b (c)"],
    ["a) b", "closes nothing", "a👉) b"],
    ["a ()", "brackets are empty", "a 👉()"],
    ["a OR", "a term on each side", "a 👉OR"],
    ["a - from:b", "must touch", "a 👉- from:b"],
  ])("%s", (text, advice, place) => {
    expect(() => parse(text)).toThrow(advice);
    expect(() => parse(text)).toThrow(`\nHere: ${place}`);
  });

  test("quotes only the surroundings of a mistake in a long search", () => {
    expect(() => parse(`${"word ".repeat(30)}form:a${" word".repeat(30)}`)).toThrow(
      /Here: ….{20}👉form:a.{24}…$/,
    );
  });

  test("states its limits", () => {
    const nested = (depth: number) => `${"(".repeat(depth)}a${")".repeat(depth)}`;
    expect(parse(nested(MAX_DEPTH))).toEqual(a);
    expect(() => parse(nested(MAX_DEPTH + 1))).toThrow("nested 10 deep");
    expect(() => parse("a ".repeat(MAX_TERMS + 1))).toThrow("100 terms");
    expect(() => parse("a".repeat(MAX_LENGTH + 1))).toThrow("2000 or fewer");
    expect(() => parse(" \n")).toThrow("nothing to search for");
  });
});

describe("properties", () => {
  const options = { seed: 1, numRuns: 2000 };

  test("any text gives a QueryError or clean, non-empty terms", () => {
    const piece = fc.oneof(
      fc.constantFrom(
        ..."(){}\"“”'-–|. \n\0\ud800",
        " OR ",
        "and",
        "from:",
        "in:",
        "is:",
        "larger:",
        "after:",
        "5",
      ),
      fc.string({ unit: "binary", maxLength: 3 }),
    );
    const property = fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      let query: Query;
      try {
        query = parse(pieces.join(""));
      } catch (error) {
        expect(error).toBeInstanceOf(QueryError);
        return;
      }
      expect(leavesOf(query)).not.toEqual([]);
      for (const { leaf } of leavesOf(query)) {
        if (leaf.kind === "text") expect(leaf.text).toMatch(/^[^\p{Cc}\p{Cs}]+$/u);
      }
    });
    fc.assert(property, options);
  });

  test("a query written out reads back as the same tree", () => {
    const term = fc
      .tuple(
        fc.constantFrom<TextField>("any", "from", "subject"),
        fc.stringMatching(/^[a-zé(:-]{1,4}( OR)?$/),
      )
      .map(([field, text]) => ({
        text: `${field === "any" ? "" : `${field}:`}"${text}"`,
        query: has(text, field),
      }));
    const { tree } = fc.letrec<{ tree: { text: string; query: Query } }>((self) => ({
      tree: fc.oneof(
        { maxDepth: 3 },
        term,
        self("tree").map(({ text, query }) => ({ text: `-(${text})`, query: not(query) })),
        fc
          .tuple(fc.boolean(), fc.array(self("tree"), { minLength: 2, maxLength: 3 }))
          .map(([either, parts]) => ({
            text: `(${parts.map(({ text }) => text).join(either ? " OR " : " ")})`,
            query: (either ? or : and)(parts.map(({ query }) => query)),
          })),
      ),
    }));
    fc.assert(
      fc.property(tree, ({ text, query }) => void expect(parse(text)).toEqual(query)),
      options,
    );
  });
});
