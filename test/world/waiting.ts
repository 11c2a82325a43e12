import { setTimeout as sleep } from "node:timers/promises";

/** Generous, as only a failing test waits this long. */
export const PATIENCE_MS = 60_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface Patience {
  /** In milliseconds; may be Infinity. */
  timeout?: number;
}

/** Milliseconds since the epoch, with fractions; comparable with a message's `at`. */
export function now(): number {
  return performance.timeOrigin + performance.now();
}

/** Lets callers wait for a condition on some state, whose owner calls `notify` at each change. */
export class Changes {
  readonly #waiters = new Set<() => void>();

  notify(): void {
    for (const check of this.#waiters) check();
  }

  /** Resolves with the first defined result of `find`; rejects if it throws or time runs out. */
  until<T>(find: () => T | undefined, explain: () => string, patience: Patience = {}): Promise<T> {
    // Made here so that its stack names the line of the test that waited.
    const timedOut = new Error("Timed out.");
    const timeout = Math.min(patience.timeout ?? PATIENCE_MS, LONGEST_TIMER_MS);
    return new Promise((resolve, reject) => {
      const settle = (outcome: () => void): void => {
        clearTimeout(timer);
        this.#waiters.delete(check);
        outcome();
      };
      const check = (): void => {
        try {
          const found = find();
          if (found !== undefined) settle(() => resolve(found));
        } catch (error) {
          settle(() => reject(error));
        }
      };
      const timer = setTimeout(() => {
        timedOut.message = `After ${timeout} ms: ${explain()}`;
        settle(() => reject(timedOut));
      }, timeout);
      this.#waiters.add(check);
      check();
    });
  }
}

/** Polls, for state that announces no change: a server's port, its log, a room's form. */
export async function eventually(what: string, holds: () => unknown, patience: Patience = {}): Promise<void> {
  const deadline = now() + (patience.timeout ?? PATIENCE_MS);
  while (!(await holds())) {
    if (now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
    await sleep(25);
  }
}

export type Pattern = RegExp | string;

export function matches(text: string, pattern: Pattern): boolean {
  return typeof pattern === "string" ? text.includes(pattern) : text.search(pattern) >= 0;
}

export function tail(text: string, lines = 40): string {
  return text.trimEnd().split("\n").slice(-lines).join("\n");
}
