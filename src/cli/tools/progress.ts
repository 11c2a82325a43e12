import { messageOf } from "../../common/problem.js";
import { cleanLine } from "../../message/clean.js";

const WIDTH = 30;
/** After so many failures in a row, the cause is not in the mail. */
const MOST_FAILURES = 10;

/** Counts what a tool does with each mail, and draws a bar on a terminal. */
export class Progress {
  readonly #outcomes = new Map<string, number>();
  #failuresInARow = 0;

  /** `work` says in a few words what it did. False once it is time to give up. */
  async attempt(what: string, work: () => Promise<string>): Promise<boolean> {
    const outcome = await work().catch((error: unknown) => this.fail(what, error));
    if (outcome !== undefined) {
      this.#failuresInARow = 0;
      this.#count(outcome);
    }
    return this.#failuresInARow < MOST_FAILURES;
  }

  fail(what: string, error: unknown): undefined {
    this.#draw("");
    console.error(cleanLine(`${what}: ${messageOf(error)}`));
    this.#failuresInARow++;
    this.#count("failed");
    return undefined;
  }

  show(done: number, total: number): void {
    const share = Math.min(1, done / total || 0);
    this.#draw(
      `${"█".repeat(Math.round(share * WIDTH)).padEnd(WIDTH, "░")} ${Math.floor(share * 100)}% ${this.#summary}`,
    );
  }

  /** Returns the exit code. */
  finish(isDryRun: boolean | undefined): number {
    this.#draw("");
    if (this.#failuresInARow >= MOST_FAILURES)
      console.error(`Stopped after ${MOST_FAILURES} failures in a row. It is safe to run this again.`);
    console.log(
      `${isDryRun ? "Dry run, nothing was changed: " : ""}${this.#summary || "No mail matches that"}.`,
    );
    return this.#outcomes.has("failed") ? 1 : 0;
  }

  #count(outcome: string): void {
    this.#outcomes.set(outcome, (this.#outcomes.get(outcome) ?? 0) + 1);
  }

  get #summary(): string {
    return [...this.#outcomes]
      .map(([outcome, count]) => `${count.toLocaleString("en")} ${outcome}`)
      .join(", ");
  }

  #draw(line: string): void {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line.slice(0, process.stderr.columns - 1)}`);
  }
}
