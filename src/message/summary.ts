export type Kind =
  "mail" | "bounce" | "receipt" | "invite" | "partial" | "encrypted" | "signed" | "auto-reply" | "feedback";

export interface Address {
  readonly name: string;
  readonly address: string;
}

export interface Attachment {
  readonly name: string;
  readonly type: string;
  /** Bytes after decoding. */
  readonly size: number;
  /** Set when only a download could tell the size to the byte. */
  readonly estimated?: true;
}

/** One recipient that a bounce reports on. */
export interface BouncedRecipient {
  readonly address: string;
  readonly action: string;
  readonly status: string;
  readonly reason: string;
}

/** The mail that a report is about. Either may be empty. */
export interface Original {
  readonly subject: string;
  readonly messageId: string;
}

export interface CalendarEvent {
  /** "REQUEST", "CANCEL", "REPLY" and so on (RFC 5546). */
  readonly method: string;
  readonly isUpdate: boolean;
  readonly title: string;
  readonly location: string;
  /** ISO 8601: with "Z" for a moment, without where the zone is unknown, a date alone for whole days; or empty. */
  readonly start: string;
  readonly end: string;
  /** In words, or empty. */
  readonly recurrence: string;
  readonly organizer: Address;
  /** Who answered, and how: "ACCEPTED", "DECLINED" or "TENTATIVE". */
  readonly attendee?: Address;
  readonly answer?: string;
}

export interface Card {
  readonly name: string;
  readonly organization: string;
  readonly addresses: readonly string[];
  readonly phones: readonly string[];
}

/** One piece of a mail that was sent as several. */
export interface Fragment {
  readonly id: string;
  readonly number: number;
  readonly total?: number | undefined;
}

export type Warning = "dmarc" | "spam";

/** What the headers alone tell. Plain JSON; every string is one line, free of control characters. */
export interface Headline {
  readonly from: Address;
  readonly subject: string;
  readonly messageId?: string;
  /** The ids of the mails that it answers, its thread's first to its parent. */
  readonly references?: readonly string[];
  readonly warnings?: readonly Warning[];
  readonly fragment?: Fragment;
}

/** What a person wants to know about a mail. Plain JSON; only `text` has line breaks. */
export interface Summary extends Headline {
  readonly kind: Kind;
  readonly to: readonly Address[];
  readonly cc: readonly Address[];
  readonly replyTo?: readonly Address[];
  readonly snippet: string;
  /** The whole readable body; empty in a summary made at "preview" depth. */
  readonly text: string;
  readonly attachments: readonly Attachment[];
  readonly recipients?: readonly BouncedRecipient[];
  readonly original?: Original;
  /** `disposition` is "displayed", "deleted" and so on (RFC 8098). */
  readonly receipt?: { readonly reader: string; readonly disposition: string };
  /** `type` is "abuse", "fraud" and so on (RFC 5965). */
  readonly complaint?: { readonly type: string; readonly recipient: string };
  readonly event?: CalendarEvent;
  readonly cards?: readonly Card[];
  /** The fragments of it that never came. */
  readonly missing?: readonly number[];
  /** Why some of the mail could not be read. */
  readonly problem?: string;
}
