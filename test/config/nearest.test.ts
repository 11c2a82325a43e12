import { expect, test } from "vitest";
import { nearest } from "../../src/config/nearest.js";

test.each([
  ["raed", "read"],
  ["HLEP", "help"],
  ["serch", "search"],
  ["unraed", "unread"],
  ["stauts", "status"],
  ["hello", undefined],
  ["thanks", undefined],
  ["", undefined],
])("%j is nearest to %j", (word, expected) => {
  expect(nearest(word, ["help", "status", "search", "more", "show", "read", "unread"])).toBe(expected);
});
