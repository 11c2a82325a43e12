import type { ListedMail, Results } from "./results.js";

interface Source {
  readonly results: Results;
  readonly waiting: ListedMail[];
  ended: boolean;
}

/**
 * One list, newest first, from those of several folders or mailboxes. A mail that turns up twice is
 * listed once and `total` drops by one then, so read `total` after `take`.
 */
export function mergeResults(all: readonly Results[]): Results {
  const sources: Source[] = all.map((results) => ({ results, waiting: [], ended: results.total === 0 }));
  const seen = new Set<string>();
  // Outlives a failed `take`, so that trying again skips nothing.
  const merged: ListedMail[] = [];
  let repeats = 0;

  const isDry = (source: Source): boolean => !source.ended && source.waiting.length === 0;

  function accept(source: Source, mails: readonly ListedMail[], asked: number): void {
    source.ended = mails.length < asked;
    for (const mail of mails) {
      const key = JSON.stringify([mail.ref.mailbox, mail.ref.identity]);
      if (seen.has(key)) repeats += 1;
      else source.waiting.push(mail);
      seen.add(key);
    }
  }

  async function refill(count: number): Promise<void> {
    const outcomes = await Promise.allSettled(
      sources.filter(isDry).map(async (source) => ({ source, mails: await source.results.take(count) })),
    );
    for (const outcome of outcomes) {
      if (outcome.status === "fulfilled") accept(outcome.value.source, outcome.value.mails, count);
    }
    const failure = outcomes.find((outcome) => outcome.status === "rejected");
    if (failure) throw failure.reason;
  }

  function shiftNewest(): ListedMail | undefined {
    const headTime = ({ waiting }: Source): number => waiting[0]?.receivedAt.getTime() ?? -Infinity;
    let newest = sources[0];
    for (const source of sources) {
      if (newest && headTime(source) > headTime(newest)) newest = source;
    }
    return newest?.waiting.shift();
  }

  return {
    get total() {
      return all.reduce((sum, results) => sum + results.total, 0) - repeats;
    },
    get notes() {
      return [...new Set(all.flatMap((results) => results.notes))];
    },
    async take(count) {
      while (merged.length < count) {
        while (sources.some(isDry)) await refill(count);
        const mail = shiftNewest();
        if (!mail) break;
        merged.push(mail);
      }
      return merged.splice(0, count);
    },
  };
}
