/** Lets a few pieces of work run at once. One that drags on gives up its place, so that it holds up nobody. */
export class Crowd {
  readonly #patienceMs: number;
  readonly #waiting: (() => void)[] = [];
  #free: number;

  constructor(places: number, patienceMs: number) {
    this.#free = places;
    this.#patienceMs = patienceMs;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.#free-- <= 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let hasLeft = false;
    const leave = (): void => {
      if (hasLeft) return;
      hasLeft = true;
      clearTimeout(timer);
      this.#free++;
      this.#waiting.shift()?.();
    };
    const timer = setTimeout(leave, this.#patienceMs);
    return work().finally(leave);
  }
}
