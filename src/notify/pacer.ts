/** No more mail is written while this much awaits confirmation. */
const BUDGET_BYTES = 1_500;
/** A destination that does not answer gives up its share after this long. */
const LONGEST_SHARE_MS = 2_000;

export interface Turn {
  /** Says how much is being sent. Until then the turn takes up the whole budget. */
  weigh(bytes: number): void;
  end(): void;
}

/**
 * A server's rate limit makes everything wait behind what was written before it. Keeping little
 * mail on the wire, across all conversations, lets an answer overtake a backlog.
 */
export class Pacer {
  readonly #waiting = new Set<() => void>();
  #inFlight = 0;

  /** Undefined if `leave` is aborted before the turn comes. */
  turn(leave: AbortSignal): Promise<Turn | undefined> {
    return new Promise((resolve) => {
      const admit = (): void => resolve(this.#begin());
      this.#waiting.add(admit);
      leave.addEventListener("abort", () => this.#waiting.delete(admit) && resolve(undefined));
      this.#admitNext();
    });
  }

  #begin(): Turn {
    let share = BUDGET_BYTES;
    let ended = false;
    this.#inFlight += share;
    const weigh = (bytes: number): void => {
      if (ended) return;
      this.#inFlight += bytes - share;
      share = bytes;
      this.#admitNext();
    };
    const end = (): void => {
      clearTimeout(timer);
      weigh(0);
      ended = true;
    };
    const timer = setTimeout(end, LONGEST_SHARE_MS);
    return { weigh, end };
  }

  #admitNext(): void {
    const [next] = this.#waiting;
    if (!next || this.#inFlight >= BUDGET_BYTES) return;
    this.#waiting.delete(next);
    next();
  }
}
