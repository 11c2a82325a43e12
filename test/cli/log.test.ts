import fc from "fast-check";
import { expect, test } from "vitest";
import { Masker } from "../../src/cli/log.js";

const masker = (secrets) => (line) => new Masker().add(secrets).mask(line);

test("a secret is masked, and the line stays JSON", () => {
  const secret = fc.string({ unit: fc.constantFrom('"', "\\", "$&", "p", "ü", ":"), minLength: 4 });
  fc.assert(
    fc.property(secret, (text) => {
      const line = masker([text])(`${JSON.stringify({ level: 30, msg: `was ${text}.` })}\n`);
      expect(JSON.parse(line)).toEqual({ level: 30, msg: "was ***." });
    }),
    { seed: 1 },
  );
});
