import fc from "fast-check";
import { expect, test } from "vitest";
import { parseMailDate } from "../../src/message/date.js";

test.each([
  "Tue, 3 Mar 2020 11:00:00 +0100 (CET)",
  "Tue, 3 Mar 2020 11:00:00 MET",
  "Tue, 3 Mar 2020 12:00:00 MET DST",
  "3 Mar 2020 12:00 CEST",
  "Tue, 3 Mar 2020 11:00:00 CET +0100",
  "Tue, 3 Mar 20 05:00:00 EST",
  "Tue Mar  3 10:00:00 2020",
  "Tue Mar 03 10:00:00 +0000 2020",
  "Tue Mar  3 11:00:00 CET 2020",
])("%s", (text) => {
  expect(parseMailDate(text)).toBe(Date.parse("2020-03-03T10:00Z"));
});

test("a written date reads back, and any text gives a time or nothing", () => {
  const seconds = fc.integer({ min: 1, max: 2 ** 31 - 1 });
  const property = fc.property(seconds, fc.string(), (second, text) => {
    expect(parseMailDate(new Date(second * 1000).toUTCString())).toBe(second * 1000);
    expect(parseMailDate(text)).not.toBeNaN();
  });
  fc.assert(property, { seed: 9 });
});
