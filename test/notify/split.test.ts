import fc from "fast-check";
import { expect, test } from "vitest";
import { splitText, wireSize } from "../../src/notify/split.js";

const line = fc.string({ unit: fc.constantFrom("a", "word ", "&", "😀", "é", " "), maxLength: 120 });

test("pieces fit, lose no character, and quoted text stays quoted", () => {
  fc.assert(
    fc.property(fc.array(line, { minLength: 1 }), fc.integer({ min: 40, max: 300 }), (lines, limit) => {
      const text = lines.map((each) => `> ${each}`).join("\n");
      const pieces = splitText(text, limit);
      const bare = (quoted: string) => quoted.replace(/[>\s]/g, "");
      expect(Math.max(...pieces.map(wireSize))).toBeLessThanOrEqual(limit);
      expect(bare(pieces.join(""))).toBe(bare(text));
      expect(pieces.flatMap((piece) => piece.split("\n")).every((each) => each.startsWith("> "))).toBe(true);
    }),
    { seed: 1 },
  );
});
