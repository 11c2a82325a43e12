// The search language tested on a mail itself, for where its server cannot.
import { Header } from "../../message/header.js";
import type { MailSource } from "../../message/source.js";
import { summarize } from "../../message/summarize.js";
import type { Summary } from "../../message/summary.js";
import type { Formula } from "./logic.js";
import type { MailTerm, TextField } from "./query.js";

export interface LocalMail {
  readonly source: MailSource;
  readonly receivedAt: Date;
  readonly seen: boolean;
  readonly starred: boolean;
}

const ANYWHERE: readonly TextField[] = ["subject", "from", "to", "cc"];

function comparable(text: string): string {
  return text.normalize("NFC").toLowerCase().replaceAll("’", "'").replace(/\s+/g, " ");
}

/** The body is read only if the headers do not settle it. */
export function matchesLocally(query: Formula<MailTerm>, mail: LocalMail): Promise<boolean> {
  const header = new Header(mail.source.header);
  let summary: Promise<Summary> | undefined;
  const content = (): Promise<Summary> => {
    summary ??= summarize(mail.source, "full");
    return summary;
  };
  const fieldText = (field: TextField): string => {
    if (field === "subject" || field === "list") return header.text(field === "list" ? "list-id" : field);
    return header
      .addresses(field)
      .map(({ name, address }) => `${name} <${address}>`)
      .join(", ");
  };

  async function holds(term: MailTerm): Promise<boolean> {
    if (term.kind === "text") {
      const has = (text: string): boolean => comparable(text).includes(comparable(term.text));
      if (term.field !== "any") return has(fieldText(term.field));
      if (ANYWHERE.map(fieldText).some(has)) return true;
      const { text, attachments } = await content();
      return [text, ...attachments.map(({ name }) => name)].some(has);
    }
    if (term.kind === "attachment") return (await content()).attachments.length > 0;
    if (term.kind === "since") return mail.receivedAt >= term.time;
    if ("bytes" in term)
      return term.kind === "larger" ? mail.source.size > term.bytes : mail.source.size < term.bytes;
    return mail[term.kind];
  }

  async function evaluate(formula: Formula<MailTerm>): Promise<boolean> {
    if (formula.kind === "leaf") return holds(formula.leaf);
    if (formula.kind === "not") return !(await evaluate(formula.part));
    const decisive = formula.kind === "or";
    for (const part of formula.parts) if ((await evaluate(part)) === decisive) return decisive;
    return !decisive;
  }

  return evaluate(query);
}
