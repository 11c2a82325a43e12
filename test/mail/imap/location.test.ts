import fc from "fast-check";
import { expect, test } from "vitest";
import { formatLocation, parseLocation } from "../../../src/mail/imap/location.js";

test("a location reads back as it was written, whatever its folder is called", () => {
  const location = fc.record({
    path: fc.string({ unit: fc.constantFrom(":", "a", "ü", "/", " ") }),
    uidValidity: fc.nat().map(String),
    uid: fc.nat(),
    size: fc.nat(),
  });
  fc.assert(
    fc.property(location, (given) => void expect(parseLocation(formatLocation(given))).toEqual(given)),
    { seed: 1 },
  );
});
