// The search language as Gmail itself takes it.
import type { Formula } from "./logic.js";
import type { MailTerm } from "./query.js";

export function gmailTerm(term: MailTerm): string {
  switch (term.kind) {
    case "text":
      // Gmail has no escape for a quote, and ignores punctuation anyway.
      return `${term.field === "any" ? "" : `${term.field}:`}"${term.text.replace(/["“”\\]/g, " ")}"`;
    case "seen":
      return "is:read";
    case "starred":
      return "is:starred";
    case "attachment":
      return "has:attachment";
    case "since":
      // A date would be read in California's time zone.
      return `after:${Math.max(0, Math.ceil(term.time.getTime() / 1000) - 1)}`;
    case "larger":
    case "smaller":
      return `${term.kind}:${term.bytes}`;
  }
}

/** The formula must not be a constant. */
export function gmailQuery(formula: Formula<string>): string {
  if (formula.kind === "leaf") return formula.leaf;
  if (formula.kind === "not") return `-${gmailQuery(formula.part)}`;
  return `(${formula.parts.map(gmailQuery).join(formula.kind === "or" ? " OR " : " ")})`;
}
