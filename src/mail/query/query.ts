import { constant, type Formula, leaf, leavesOf, substitute } from "./logic.js";

/** `any` is what a bare word searches: the people, the subject and the body. */
export type TextField = "any" | "from" | "to" | "cc" | "bcc" | "subject" | "list";

/** A test of the mail itself, wherever it is filed. */
export type MailTerm =
  /** The field contains the text, in any letter case. The text is one line and never empty. */
  | { readonly kind: "text"; readonly field: TextField; readonly text: string }
  | { readonly kind: "seen" | "starred" }
  | { readonly kind: "attachment" }
  /** Received at this moment or later. */
  | { readonly kind: "since"; readonly time: Date }
  | { readonly kind: "larger" | "smaller"; readonly bytes: number };

export interface FolderTerm {
  readonly kind: "folder";
  readonly name: string;
}

interface MailboxTerm {
  readonly kind: "mailbox";
  readonly name: string;
}

type Term = MailTerm | FolderTerm | MailboxTerm;

/** A search, free of any protocol. */
export type Query = Formula<Term>;

/** The names after `box:`, as typed. They match a mailbox in any letter case. */
export function mailboxesNamed(query: Query): string[] {
  return [...new Set(leavesOf(query).flatMap(({ leaf }) => (leaf.kind === "mailbox" ? [leaf.name] : [])))];
}

/** What is left of the query inside one mailbox. */
export function inMailbox(query: Query, mailbox: string): Formula<MailTerm | FolderTerm> {
  return substitute(query, (term) =>
    term.kind === "mailbox" ? constant(term.name.toLowerCase() === mailbox.toLowerCase()) : leaf(term),
  );
}
