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

/** What the headers alone tell. Plain JSON; every string is one line, free of control characters. */
export interface Headline {
  readonly from: Address;
  readonly subject: string;
}

/** What a person wants to know about a mail. Plain JSON; only `text` has line breaks. */
export interface Summary extends Headline {
  readonly kind: Kind;
  readonly to: readonly Address[];
  readonly cc: readonly Address[];
  readonly snippet: string;
  /** The whole readable body; empty in a summary made at "preview" depth. */
  readonly text: string;
  readonly attachments: readonly Attachment[];
  readonly recipients?: readonly BouncedRecipient[];
  /** Why some of the mail could not be read. */
  readonly problem?: string;
}
