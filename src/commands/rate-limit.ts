const WINDOW_MS = 60_000;

/** Counts each person's commands over the last minute. */
export class RateLimit {
  readonly #perMinute: () => number;
  readonly #people = new Map<string, { times: number[]; warned: boolean }>();

  constructor(perMinute: () => number) {
    this.#perMinute = perMinute;
  }

  /** "warn" once for each run of refusals: answering them all would be a flood of the bot's own. */
  admit(person: string, now: number = performance.now()): "run" | "warn" | "ignore" {
    const known = this.#people.get(person);
    const times = known?.times.filter((time) => time > now - WINDOW_MS) ?? [];
    const allowed = times.length < this.#perMinute();
    this.#people.set(person, { times: allowed ? [...times, now] : times, warned: !allowed });
    if (allowed) return "run";
    return known?.warned ? "ignore" : "warn";
  }
}
