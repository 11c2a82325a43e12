import fc from "fast-check";
import { expect, test } from "vitest";
import { parseClock, parseWhen } from "../../src/commands/when.js";

// A Saturday, the day before the clocks go forward there.
const NOW = Date.parse("2026-03-28T12:00:00+01:00");
const ZONE = "Europe/Berlin";

test.each([
  ["1h30", "2026-03-28T13:30:00+01:00"],
  ["in 1h 30min.", "2026-03-28T13:30:00+01:00"],
  ["14:30", "2026-03-28T14:30:00+01:00"],
  ["9am", "2026-03-29T09:00:00+02:00"],
  ["Tomorrow", "2026-03-29T08:00:00+02:00"],
  ["tomorrow at 2:30", "2026-03-29T03:30:00+02:00"],
  ["until sat evening", "2026-04-04T18:00:00+02:00"],
  ["next week", "2026-03-30T08:00:00+02:00"],
  ["2026-12-01 12am", "2026-12-01T00:00:00+01:00"],
])("%s is %s", (text, time) => {
  expect(parseWhen(text, NOW, ZONE)).toBe(Date.parse(time));
});

test.each(["", "soon", "2026-02-30", "25:00", "3 parsecs", "0m"])("%j is no time", (text) => {
  expect(parseWhen(text, NOW, ZONE)).toBeUndefined();
});

test("a time of day is always within the coming day", () => {
  fc.assert(
    fc.property(fc.nat(1439), fc.nat(2 * 86_400_000), (minutes, offset) => {
      const text = `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
      const wait = (parseWhen(text, NOW + offset, ZONE) ?? 0) - NOW - offset;
      return parseClock(text) === minutes && wait > 0 && wait <= 86_400_000;
    }),
    { seed: 5 },
  );
});
