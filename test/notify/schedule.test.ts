import fc from "fast-check";
import { expect, test } from "vitest";
import { wallClockAt } from "../../src/common/time-zone.js";
import { digestDueAt, isQuiet } from "../../src/notify/schedule.js";

const DAY_MS = 86_400_000;
const CLOCK_CHANGES = [
  ["Europe/Berlin", "2027-03-28"],
  ["Europe/Berlin", "2027-10-31"],
  ["America/New_York", "2027-03-14"],
  ["America/New_York", "2027-11-07"],
  ["Australia/Lord_Howe", "2027-04-04"],
];

test("each day has one digest, through every kind of clock change", () => {
  const anyMinute = fc.oneof(fc.integer({ min: 60, max: 180 }), fc.integer({ min: 0, max: 1439 }));
  const property = fc.property(fc.constantFrom(...CLOCK_CHANGES), anyMinute, ([timeZone, date], at) => {
    const days = [];
    for (let moment = Date.parse(date) - 3 * DAY_MS; days.length < 6; ) {
      moment = digestDueAt({ timeZone, digest: { at, all: true } }, moment);
      days.push(Math.floor(wallClockAt(moment, timeZone) / DAY_MS));
    }
    expect(days.map((day) => day - days[0])).toEqual([0, 1, 2, 3, 4, 5]);
  });
  fc.assert(property, { seed: 7, numRuns: 60 });
});

test("an hourly digest comes on the local hour", () => {
  const due = digestDueAt(
    { timeZone: "Asia/Kolkata", digest: { at: "hourly", all: true } },
    Date.parse("2027-01-01T10:40Z"),
  );
  expect(new Date(due).toISOString()).toBe("2027-01-01T11:30:00.000Z");
});

test("a clock that is set back does not bring the same digest again", () => {
  const digestedAt = Date.parse("2027-01-01T08:00Z");
  expect(digestDueAt({ timeZone: "UTC", digestedAt }, digestedAt - 600_000)).toBe(digestedAt + DAY_MS);
});

test("quiet hours may span midnight", () => {
  const at = (time) =>
    isQuiet(
      { timeZone: "Europe/Berlin", quiet: { from: 22 * 60, to: 7 * 60 } },
      Date.parse(`2027-01-01T${time}+01:00`),
    );
  expect(["21:59", "22:00", "03:00", "06:59", "07:00"].map(at)).toEqual([false, true, true, true, false]);
});
