// What the receiving server thought of a mail.
import type { Header } from "./header.js";
import type { Warning } from "./summary.js";

const SPAM_MARKS: readonly [field: string, verdict: RegExp][] = [
  ["x-spam-flag", /^(?:yes|true)/i],
  ["x-spam-status", /^yes/i],
  ["x-spam", /^(?:yes|true)/i],
  ["x-spamd-result", /^default: true/i],
  ["x-bogosity", /^(?:spam|yes)/i],
  ["x-ms-exchange-organization-scl", /^[5-9]/],
  ["x-forefront-antispam-report", /\bSFV:SPM\b/],
];

export function warningsIn(header: Header): Warning[] {
  const isSpam = SPAM_MARKS.some(([field, verdict]) => verdict.test(header.text(field)));
  return [
    ...(ownDmarcResult(header) === "fail" ? (["dmarc"] as const) : []),
    ...(isSpam ? (["spam"] as const) : []),
  ];
}

/** RFC 8601. The receiving server writes last, so at the top; fields under another name are hearsay. */
function ownDmarcResult(header: Header): string | undefined {
  const fields = header
    .all("authentication-results")
    .map((field) => withoutAsides(field).toLowerCase().split(";"));
  const server = (clauses: readonly string[] = []): string => clauses[0]?.trim().split(" ")[0] ?? "";
  return fields
    .filter((clauses) => server(clauses) === server(fields[0]))
    .flat()
    .map((clause) => /^dmarc ?= ?(\w+)/.exec(clause.trim())?.[1])
    .find(Boolean);
}

/** Comments and quoted strings may hold text that the sender chose. */
function withoutAsides(field: string): string {
  let [text, depth, quoted] = ["", 0, false];
  for (const [token] of field.matchAll(/\\.|[()"]|[^()"\\]+/g)) {
    if (token === '"' && depth === 0) quoted = !quoted;
    else if (token === "(" && !quoted) depth++;
    else if (token === ")" && !quoted) depth = Math.max(0, depth - 1);
    else if (depth === 0 && !quoted) text += token;
  }
  return text;
}
