import type { Check } from "../common/check.js";
import { Problem } from "../common/problem.js";
import type { MailSource } from "../message/source.js";
import type { Headline, Summary } from "../message/summary.js";
import type { Query } from "./query/query.js";
import type { ListedMail, MailRef, Results } from "./results.js";

/** A point in a folder's order of arrival. Marks can be compared only within one epoch. */
export interface Horizon {
  readonly folder: string;
  readonly epoch: string;
  readonly mark: number;
}

export interface Arrival {
  readonly ref: MailRef;
  readonly horizon: Horizon;
  readonly receivedAt: Date;
  headline(): Promise<Headline>;
  /** Costs a request to the server. */
  summary(): Promise<Summary>;
}

/** The identities of those among some mails that a search would find. */
export type Matcher = (query: Query) => Promise<ReadonlySet<string>>;

/** One step of a folder's cursor. */
export interface Progress {
  readonly folder: string;
  /** Where to go on from; only its protocol can read this. */
  readonly cursor: string;
  /** Oldest first. A mail may come again, from this folder or another, under the same identity. */
  readonly arrivals: readonly Arrival[];
  /** Mail that was there before watching began, and must not be announced if it moves. */
  readonly old: readonly MailRef[];
  /** Tests the arrivals. */
  readonly matching: Matcher;
  /** At least this many more came, which the source cannot name. */
  readonly unlisted?: number;
}

/** Takes what a watcher finds. The watcher moves on only when `advance` has resolved. */
export interface Sink {
  cursor(folder: string): Promise<string | undefined>;
  advance(progress: Progress): Promise<void>;
  /** Mail may have come, gone or changed its flags. */
  changed(): void;
  /** Every folder is being watched, or else why not. */
  report(problem: Problem | undefined): void;
}

export type Flag = "seen" | "starred" | "answered" | "forwarded" | "claimed" | "done";

/** Marks mail that Mailbell put there itself, which is no news. */
export const QUIET_KEYWORD = "$Mailbell";
export const MOST_IN_THREAD = 50;

/** A folder as a person names it, perhaps by a role such as "trash"; or exactly. */
export type Place = { readonly name: string } | { readonly path: string };

export interface Filed {
  /** Where the mail is now. */
  readonly ref: MailRef;
  /** The same if it was there already. */
  readonly from: string;
  readonly to: string;
}

export interface Flagged {
  readonly ref: MailRef;
  readonly was: boolean;
}

export interface Envelope {
  readonly from: string;
  readonly to: readonly string[];
}

/** The mail was handed over, and no answer came. */
export class OutcomeUnknown extends Problem {}

export class UnknownFolder extends Problem {}

export interface Sent {
  /** Recipients that were refused while others were not. */
  readonly rejected: readonly string[];
  /** What went wrong afterwards. */
  readonly warning?: string;
}

export interface OpenedMail {
  readonly ref: MailRef;
  readonly source: MailSource;
  /** The whole mail, byte for byte. */
  raw(): Promise<Buffer>;
  /** At Gmail, which has a mail in several places at once. */
  readonly labels?: readonly string[] | undefined;
  readonly receivedAt: Date;
  readonly flags: ReadonlySet<Flag>;
  readonly folder: string;
  /** Its folder's, such as "archive", or "watched"; else empty. */
  readonly role: string;
}

export type PlacedMail = ListedMail & Pick<OpenedMail, "role"> & { readonly answered?: boolean };

/** Where and how a mail is to be stored. */
export type Filing = Pick<OpenedMail, "receivedAt" | "flags" | "labels"> & { readonly place: Place };

export type Ability = "read" | "search" | "flags" | "folders" | "threads" | "insert" | "send";

/** A mail account, whatever its protocol. Every failure is thrown as a Problem. */
export interface Mailbox {
  readonly name: string;
  /** Why it lacks an ability, if it does. The methods that need it throw the same. */
  whyNot(ability: Ability): string | undefined;
  /** The first is of the server that mail is read from. */
  checks(): Check[];
  /** Watches until the signal is aborted, through any outage. */
  watch(sink: Sink, signal: AbortSignal): Promise<void>;
  /** In the watched folders. */
  unreadCount(): Promise<number>;
  /** The newest mail of each watched folder, as of now. */
  horizons(): Promise<Horizon[]>;
  /** In the watched folders. */
  unread(): Promise<Results>;
  search(query: Query): Promise<Results>;
  matcher(refs: readonly MailRef[]): Matcher;
  /** The mails as they are now, in any order. Mail that is gone is left out. */
  list(refs: readonly MailRef[]): Promise<PlacedMail[]>;
  /** Lends the mail to `work`, which must not use this mailbox otherwise. Undefined if the mail is gone. */
  read<T>(ref: MailRef, work: (mail: OpenedMail) => Promise<T>): Promise<T | undefined>;
  /** Mail that is gone is left out of the result. */
  setFlag(refs: readonly MailRef[], flag: Flag, on: boolean): Promise<Flagged[]>;
  /** Marks all mail up to the horizons as read. `receipt` lets `markUnreadAgain` take that back. */
  markReadUpTo(horizons: readonly Horizon[]): Promise<{ count: number; receipt: string }>;
  markUnreadAgain(receipt: string): Promise<void>;
  /** Tells of each mail as it is done, since a later one may fail. Mail that is gone is passed over. */
  file(
    refs: readonly MailRef[],
    place: Place,
    how: "move" | "copy",
    onFiled: (filed: Filed) => void,
  ): Promise<void>;
  /** Stores a mail, which is then no news. */
  insert(raw: Buffer, filing: Filing): Promise<void>;
  /** The mails there that may be copies of this one. */
  lookalikes(raw: Buffer, place: Place): Promise<MailRef[]>;
  /** Oldest first; empty if the mail is gone. */
  thread(ref: MailRef): Promise<ListedMail[]>;
  folders(): Promise<{ name: string; unread: number }[]>;
  /** In bytes; undefined if there is none. */
  quota(): Promise<{ used: number; limit: number } | undefined>;
  /** Also keeps a copy among the sent mail. Unless it throws `OutcomeUnknown`, a failure means that nothing went. */
  send(envelope: Envelope, raw: Buffer): Promise<Sent>;
  /** Gives back the connections that commands have left open. */
  close(): void;
}

export function demand(mailbox: Mailbox, ...abilities: Ability[]): void {
  const reason = abilities.map((ability) => mailbox.whyNot(ability)).find(Boolean);
  if (reason) throw new Problem(`Mailbox "${mailbox.name}": ${reason}`);
}
