import { pause } from "../common/timing.js";
import { prune } from "./prune.js";
import type { Store } from "./store.js";

const SCRUB_EVERY_MS = 2_000;
const PRUNE_EVERY_MS = 3_600_000;

/** Wipes delivered text from the files and forgets the oldest records, until the signal is aborted. */
export async function keepTidy(
  store: Store,
  signal: AbortSignal,
  onError: (error: unknown) => void,
): Promise<void> {
  let prunedAt = Number.NEGATIVE_INFINITY;
  while (!signal.aborted) {
    await store.written.wait(PRUNE_EVERY_MS, signal);
    await pause(SCRUB_EVERY_MS, signal);
    try {
      await store.scrub();
      if (performance.now() - prunedAt < PRUNE_EVERY_MS) continue;
      prunedAt = performance.now();
      await store.transaction(prune);
    } catch (error) {
      onError(error);
    }
  }
}
