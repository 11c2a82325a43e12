import type { Problem } from "../common/problem.js";
import { supervise } from "../common/supervise.js";
import { pause } from "../common/timing.js";

/** Looks for mail now and then, through any outage, until the signal is aborted. */
export function poll(
  look: () => Promise<unknown>,
  everyMs: number,
  report: (problem: Problem | undefined) => void,
  signal: AbortSignal,
): Promise<void> {
  async function attempt(up: () => void): Promise<void> {
    await look();
    up();
    for (await pause(everyMs, signal); !signal.aborted; await pause(everyMs, signal)) await look();
  }
  return supervise(signal, { attempt, report });
}
