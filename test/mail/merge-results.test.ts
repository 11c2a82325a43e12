import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { mergeResults } from "../../src/mail/merge-results.js";
import type { ListedMail, Results } from "../../src/mail/results.js";

function resultsOf(mailbox: string, times: number[], notes: string[] = []): Results {
  const mails = times
    .toSorted((a, b) => b - a)
    .map((time) => ({
      ref: { mailbox, identity: `${time}`, location: "" },
      headline: { from: { name: "", address: "" }, subject: "" },
      folder: "INBOX",
      receivedAt: new Date(time),
      seen: false,
      starred: false,
    }));
  return { total: mails.length, notes, take: async (count) => mails.splice(0, count) };
}

const timesOf = (mails: ListedMail[]) => mails.map((mail) => mail.receivedAt.getTime());

test("pages through every mail once, newest first", async () => {
  const lists = fc.array(fc.uniqueArray(fc.nat(30)), { maxLength: 4 });
  const property = fc.asyncProperty(lists, fc.integer({ min: 1, max: 6 }), async (all, size) => {
    const merged = mergeResults(all.map((times) => resultsOf("work", times)));
    const expected = [...new Set(all.flat())].sort((a, b) => b - a);
    for (let start = 0; start <= expected.length; start += size) {
      expect(timesOf(await merged.take(size))).toEqual(expected.slice(start, start + size));
    }
    expect(merged.total).toBe(expected.length);
  });
  await fc.assert(property, { seed: 1 });
});

test("keeps the same mail of two mailboxes, and says a note once", async () => {
  const merged = mergeResults([resultsOf("work", [1], ["Estimate"]), resultsOf("home", [1], ["Estimate"])]);
  expect(await merged.take(10)).toHaveLength(2);
  expect(merged.notes).toEqual(["Estimate"]);
});

test("skips nothing when a page fails halfway and is asked for again", async () => {
  const flaky = resultsOf("work", [9, 8, 7, 6, 5]);
  const merged = mergeResults([flaky, resultsOf("home", [10, 1])]);
  expect(timesOf(await merged.take(2))).toEqual([10, 9]);
  vi.spyOn(flaky, "take").mockRejectedValueOnce(new Error("connection lost"));
  await expect(merged.take(2)).rejects.toThrow("connection lost");
  expect(timesOf(await merged.take(9))).toEqual([8, 7, 6, 5, 1]);
});
