import type { Problem } from "../../common/problem.js";
import { poll } from "../poll.js";
import type { FolderReader } from "./folder-reader.js";
import type { ImapSession, OpenFolder } from "./session.js";

/** Looks into a folder now and then, for when the account has no connection left to idle on it. */
export class FolderPoller {
  readonly path: string;
  hasReported = false;
  problem: Problem | undefined;
  readonly #session: ImapSession;
  readonly #pollMs: number;

  constructor(path: string, session: ImapSession, pollMs: number) {
    this.path = path;
    this.#session = session;
    this.#pollMs = pollMs;
  }

  run(
    reader: FolderReader,
    onChange: () => void,
    _onActivity: () => void,
    signal: AbortSignal,
  ): Promise<void> {
    const look = (): Promise<unknown> =>
      this.ask(async (folder) => reader.catchUp(folder, await reader.resume(folder)));
    const report = (problem: Problem | undefined): void => {
      this.hasReported = true;
      this.problem = problem;
      onChange();
    };
    return poll(look, this.#pollMs, report, signal);
  }

  ask<T>(question: (folder: OpenFolder) => Promise<T>): Promise<T> {
    return this.#session.inFolder(this.path, question);
  }
}
