import type { Headline } from "../message/summary.js";

/** Enough to find a mail again, even after it has moved. */
export interface MailRef {
  readonly mailbox: string;
  /** The same for a mail wherever it is filed, and different for any other mail. */
  readonly identity: string;
  /** Where it was last seen; only its protocol can read this. */
  readonly location: string;
}

export interface ListedMail {
  readonly ref: MailRef;
  readonly headline: Headline;
  readonly folder: string;
  readonly receivedAt: Date;
  readonly seen: boolean;
  readonly starred: boolean;
}

/** The mails that a search found, newest first. */
export interface Results {
  readonly total: number;
  /** What a person should know about them, such as that the total is an estimate. */
  readonly notes: readonly string[];
  /** The next mails; fewer than asked for only at the end. */
  take(count: number): Promise<ListedMail[]>;
}
