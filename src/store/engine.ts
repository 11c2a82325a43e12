import type { Problem } from "../common/problem.js";
import type { Database } from "./tables.js";

/** What the store needs of a database besides SQL. */
export interface Engine {
  readonly db: Database;
  /** Other processes may work on the same data. */
  readonly isShared: boolean;
  /** Aborted, with a Problem, once this process has lost the database and every turn that it held. */
  readonly lost: AbortSignal;
  /** Tells the other processes, if the transaction commits. */
  broadcast(db: Database, message: string): Promise<void>;
  onBroadcast(listener: (message: string) => void): void;
  /** Runs a transaction without waiting for the disk, where that is worth it. */
  unsynced<T>(transaction: () => Promise<T>): Promise<T>;
  /** Wipes what deleted rows have left in the files. */
  scrub(): void;
  problemOf(error: unknown): Problem;
  close(): Promise<void>;
}
