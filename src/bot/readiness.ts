/** Knows when every part that this process has taken on is working, or has said why not. */
export class Readiness {
  isReady = false;
  readonly #onReady: () => void;
  #awaited = 0;

  constructor(onReady: () => void) {
    this.#onReady = onReady;
  }

  /** Returns a function to call, as often as one likes, once the part has settled. */
  expect(): () => void {
    let isSettled = false;
    this.#awaited++;
    return () => {
      if (isSettled) return;
      isSettled = true;
      if (--this.#awaited > 0 || this.isReady) return;
      this.isReady = true;
      this.#onReady();
    };
  }
}
