import type { Logger } from "pino";
import { asProblem, Problem } from "../common/problem.js";
import { Backoff, pause } from "../common/timing.js";
import type { Config } from "../config/schema.js";
import type { Meter } from "../notify/notifier.js";
import { Store } from "../store/store.js";
import { assemble } from "./assemble.js";
import { Term } from "./term.js";

const NEED_A_RESTART = ["data_dir", "database_url", "secret_key", "http_listen"] as const;
const NO_METER: Meter = { delivered: () => undefined, commanded: () => undefined };

export class Bot {
  readonly #log: Logger;
  #config: Config;
  #term: Term | undefined;

  constructor(config: Config, log: Logger) {
    this.#config = config;
    this.#log = log;
  }

  /** Runs until the signal is aborted. A database server that is lost is waited for. */
  async run(signal: AbortSignal): Promise<void> {
    const { http_listen, database_url } = this.#config;
    const monitor =
      http_listen &&
      (await (await import("./monitor.js")).startMonitor(http_listen, () => this.#term, this.#log));
    const backoff = new Backoff(250, 3_000);
    let [hasRun, told] = [false, ""];
    while (!signal.aborted) {
      try {
        await this.#serveTerm(monitor ?? NO_METER, signal, () => {
          [hasRun, told] = [true, ""];
          backoff.reset();
        });
      } catch (error) {
        const { message, needsPerson } = asProblem(error);
        if (!database_url || (needsPerson && !hasRun)) throw error;
        if (message !== told && !signal.aborted) this.#log.warn(`Database: ${message}`);
        told = message;
        await pause(backoff.next(), signal);
      }
    }
  }

  /** Throws, and changes nothing, if the new configuration cannot be taken up while running. */
  async reconfigure(config: Config): Promise<void> {
    const fixed = NEED_A_RESTART.filter(
      (key) => JSON.stringify(config[key]) !== JSON.stringify(this.#config[key]),
    );
    if (fixed.length > 0) throw new Problem(`A change of ${fixed.join(" or ")} needs a restart.`);
    this.#config = config;
    await this.#term?.reconfigure(config);
  }

  async #serveTerm(meter: Meter, signal: AbortSignal, begun: () => void): Promise<void> {
    const store = await Store.open(this.#config);
    try {
      const term = new Term(await assemble(this.#config, store, meter, this.#log));
      this.#term = term;
      if (term.services.config !== this.#config) await term.reconfigure(this.#config);
      begun();
      await term.run(signal);
    } finally {
      this.#term = undefined;
      await store.close();
    }
  }
}
