import fc from "fast-check";
import { expect, test } from "vitest";
import { UidSet } from "../../../../src/mail/imap/search/uid-set.js";

test("reads ranges in any order without expanding them", () => {
  const set = UidSet.parse("9:7,1,8,2,100:4294967295");
  expect(set?.toString()).toBe("1:2,7:9,100:4294967295");
  expect(set?.highest(2).toString()).toBe("4294967294:4294967295");
});

test.each(["0", "1:*", "1,,2", "1:2:3", "x"])("%s is no set", (text) => {
  expect(UidSet.parse(text)).toBeUndefined();
});

test("behaves as a plain set of numbers", () => {
  const uids = fc.uniqueArray(fc.integer({ min: 1, max: 25 }));
  const property = fc.property(uids, uids, fc.nat(12), (a, b, count) => {
    const same = (set: UidSet | undefined, plain: number[]) => {
      expect(set?.size).toBe(new Set(plain).size);
      expect(set?.toString()).toBe(UidSet.of(plain).toString());
    };
    const [left, right] = [UidSet.of(a), UidSet.of(b)];
    const inB = (uid: number) => b.includes(uid);
    same(UidSet.parse(left.toString()), a);
    same(left.union(right), [...a, ...b]);
    same(left.intersect(right), a.filter(inB));
    same(
      left.without(right),
      a.filter((uid) => !inB(uid)),
    );
    same(left.highest(count), a.toSorted((x, y) => y - x).slice(0, count));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
