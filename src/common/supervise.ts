import { asProblem, type Problem } from "./problem.js";
import { Backoff, pause } from "./timing.js";

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 20_000;
/** A link that keeps dropping sooner than this is still failing, and is retried ever more slowly. */
const STEADY_MS = 2_000;

export interface Supervised {
  /** Connects, calls `up`, and lasts as long as the link; it throws the reason why that ended. */
  attempt(up: () => void): Promise<void>;
  /** Called with the problem at each failure, and with none each time the link is up. */
  report(problem: Problem | undefined): void;
}

/** Keeps a link up until the signal is aborted. */
export async function supervise(signal: AbortSignal, link: Supervised): Promise<void> {
  const backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
  while (!signal.aborted) {
    let upSince = Number.POSITIVE_INFINITY;
    try {
      await link.attempt(() => {
        upSince = performance.now();
        link.report(undefined);
      });
    } catch (error) {
      if (!signal.aborted) link.report(asProblem(error));
    }
    if (performance.now() - upSince > STEADY_MS) backoff.reset();
    await pause(backoff.next(), signal);
  }
}
