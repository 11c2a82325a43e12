import type { Problem } from "../common/problem.js";
import type { MailSource } from "../message/source.js";
import type { Headline, Summary } from "../message/summary.js";
import type { Query } from "./query/query.js";
import type { MailRef, Results } from "./results.js";

/** A point in a folder's order of arrival. Marks can be compared only within one epoch. */
export interface Horizon {
  readonly folder: string;
  readonly epoch: string;
  readonly mark: number;
}

export interface Arrival {
  readonly ref: MailRef;
  readonly horizon: Horizon;
  headline(): Promise<Headline>;
  /** Costs a request to the server. */
  summary(): Promise<Summary>;
}

/** One step of a folder's cursor. */
export interface Progress {
  readonly folder: string;
  /** Where to go on from; only its protocol can read this. */
  readonly cursor: string;
  /** Oldest first. A mail may come again, from this folder or another, under the same identity. */
  readonly arrivals: readonly Arrival[];
  /** Mail that was there before watching began, and must not be announced if it moves. */
  readonly old: readonly MailRef[];
}

/** Takes what a watcher finds. The watcher moves on only when `advance` has resolved. */
export interface Sink {
  cursor(folder: string): Promise<string | undefined>;
  advance(progress: Progress): Promise<void>;
  /** Every folder is being watched, or else why not. */
  report(problem: Problem | undefined): void;
}

export type Flag = "seen";

export interface OpenedMail {
  readonly ref: MailRef;
  readonly source: MailSource;
  readonly receivedAt: Date;
}

/** A mail account, whatever its protocol. Every failure is thrown as a Problem. */
export interface Mailbox {
  readonly name: string;
  /** Watches until the signal is aborted, through any outage. */
  watch(sink: Sink, signal: AbortSignal): Promise<void>;
  /** In the watched folders. */
  unreadCount(): Promise<number>;
  /** The newest mail of each watched folder, as of now. */
  horizons(): Promise<Horizon[]>;
  search(query: Query): Promise<Results>;
  /** Lends the mail to `work`, which must not use this mailbox otherwise. Undefined if the mail is gone. */
  read<T>(ref: MailRef, work: (mail: OpenedMail) => Promise<T>): Promise<T | undefined>;
  /** Returns the mails that were changed, with where they are now; those that are gone are left out. */
  setFlag(refs: readonly MailRef[], flag: Flag, on: boolean): Promise<MailRef[]>;
  /** Marks all mail up to the horizons as read, and returns how many were unread. */
  markReadUpTo(horizons: readonly Horizon[]): Promise<number>;
}
