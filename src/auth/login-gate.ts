import { Problem } from "../common/problem.js";
import { Queue } from "../common/queue.js";
import { Backoff } from "../common/timing.js";
import type { Credentials } from "./credentials.js";

/** A server that cannot reach its token issuer refuses good tokens, so one refusal proves little. */
const FRESH_TOKENS_TRIED = 4;

/** The server understood the login and said no. */
export class LoginRefused extends Problem {}

/**
 * Logs one account in, one connection at a time, and stops trying for a while after a refusal:
 * servers ban an address that keeps failing.
 */
export class LoginGate {
  readonly #queue = new Queue();
  readonly #credentials: Credentials;
  readonly #backoff: Backoff;
  #refusals = 0;
  #closed:
    | { readonly until: number; readonly problem: Problem; readonly version: number | undefined }
    | undefined;

  constructor(credentials: Credentials) {
    const { kind, key } = credentials;
    this.#credentials = credentials;
    const guessable = kind === "password" || key === "password";
    this.#backoff = guessable ? new Backoff(60_000, 3_600_000) : new Backoff(10_000, 900_000);
  }

  pass<T>(login: () => Promise<T>): Promise<T> {
    return this.#queue.run(async () => {
      const closed = this.#closed;
      if (closed && performance.now() < closed.until && closed.version === (await this.#version()))
        throw closed.problem;
      this.#closed = undefined;
      try {
        const result = await this.#attempt(login);
        this.#refusals = 0;
        this.#backoff.reset();
        return result;
      } catch (error) {
        throw await this.#judge(error);
      }
    });
  }

  #attempt<T>(login: () => Promise<T>): Promise<T> {
    return login().catch((error: unknown) => {
      if (error instanceof LoginRefused && this.#credentials.onRefused?.()) return this.#attempt(login);
      throw error;
    });
  }

  async #version(): Promise<number | undefined> {
    return this.#credentials.version?.().catch(() => undefined);
  }

  async #judge(error: unknown): Promise<unknown> {
    if (!(error instanceof Problem)) return error;
    const refusedForGood =
      error instanceof LoginRefused &&
      (!this.#credentials.renewable || ++this.#refusals >= FRESH_TOKENS_TRIED);
    if (!refusedForGood && !error.needsPerson) return error;
    const problem = new Problem(error.message, { needsPerson: true });
    this.#closed = {
      until: performance.now() + this.#backoff.next(),
      problem,
      version: await this.#version(),
    };
    return problem;
  }
}
