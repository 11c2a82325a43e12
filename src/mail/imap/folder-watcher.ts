import { Problem } from "../../common/problem.js";
import { supervise } from "../../common/supervise.js";
import { Bell } from "../../common/timing.js";
import type { Connector } from "./connector.js";
import { imapProblem } from "./errors.js";
import type { FolderReader } from "./folder-reader.js";
import { isGmail, type OpenFolder } from "./session.js";

/** imapflow's default of 15 s would leave a second mail unseen for that long. */
const IDLE_DELAY_MS = 50;
/** A look for mail that the server failed to signal. */
const RECHECK_MS = 5 * 60_000;

export interface WatchTiming {
  readonly pingMs: number;
  /** For servers without IDLE. */
  readonly pollMs: number;
  readonly timeoutMs: number;
}

/** Keeps a connection on one folder, and has its reader catch up whenever there may be mail. */
export class FolderWatcher {
  readonly path: string;
  readonly #connector: Connector;
  readonly #timing: WatchTiming;
  /** Undefined until the first attempt is over. */
  #state: OpenFolder | Problem | undefined;

  constructor(path: string, connector: Connector, timing: WatchTiming) {
    this.path = path;
    this.#connector = connector;
    this.#timing = timing;
  }

  get hasReported(): boolean {
    return this.#state !== undefined;
  }

  get problem(): Problem | undefined {
    return this.#state instanceof Problem ? this.#state : undefined;
  }

  run(
    reader: FolderReader,
    onChange: () => void,
    onActivity: () => void,
    signal: AbortSignal,
  ): Promise<void> {
    return supervise(signal, {
      attempt: (up) => this.#watch(reader, signal, up, onActivity),
      report: (problem) => {
        if (problem) this.#state = problem;
        onChange();
      },
    });
  }

  /** Lends the connection for a quick question, which spares the account another login. */
  async ask<T>(question: (folder: OpenFolder) => Promise<T>): Promise<T> {
    const folder = this.#state ?? new Problem("it is still connecting. Try again in a moment.");
    if (folder instanceof Problem) throw folder;
    try {
      await this.#connector.ping(folder.client);
      return await question(folder);
    } catch (error) {
      throw imapProblem(error, this.#connector.server);
    }
  }

  async #watch(
    reader: FolderReader,
    signal: AbortSignal,
    up: () => void,
    onActivity: () => void,
  ): Promise<void> {
    const connector = this.#connector;
    const { pingMs, pollMs, timeoutMs } = this.#timing;
    const client = await connector.connect({
      autoIdleDelay: IDLE_DELAY_MS,
      socketTimeout: pingMs + timeoutMs,
    });
    const close = (): void => client.close();
    signal.addEventListener("abort", close);
    try {
      const news = new Bell();
      client.on("exists", () => news.ring()).on("close", () => news.ring());
      client.on("exists", onActivity).on("flags", onActivity).on("expunge", onActivity);
      const { uidValidity, uidNext } = await connector.select(client, this.path, true);
      const folder = { client, path: this.path, uidValidity: String(uidValidity) };
      const canIdle = client.capabilities.has("IDLE") || client.capabilities.has("IMAP4rev2");
      let cursor = await reader.resume(folder);
      if (cursor.next !== uidNext) cursor = await reader.catchUp(folder, cursor);
      this.#state = folder;
      up();
      onActivity();

      let checkedAt = performance.now();
      while (!signal.aborted) {
        const signalled = await news.wait(canIdle ? pingMs : Math.min(pingMs, pollMs), signal);
        if (!signalled || !client.usable) await connector.ping(client);
        // Gmail tells an idle connection nothing of flags.
        if (isGmail(client)) onActivity();
        if (!signalled && performance.now() - checkedAt < RECHECK_MS) continue;
        if (client.mailbox && client.mailbox.uidValidity !== uidValidity) {
          throw new Problem(`the mail server renumbered "${this.path}".`);
        }
        cursor = await reader.catchUp(folder, cursor);
        checkedAt = performance.now();
      }
    } catch (error) {
      throw imapProblem(error, connector.server);
    } finally {
      signal.removeEventListener("abort", close);
      client.close();
    }
  }
}
