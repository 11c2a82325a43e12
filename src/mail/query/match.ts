// The search language tested on a mail itself, for where its server cannot.
import { Header } from "../../message/header.js";
import type { MailSource } from "../../message/source.js";
import { summarize } from "../../message/summarize.js";
import type { Summary } from "../../message/summary.js";
import type { Matcher } from "../mailbox.js";
import type { MailRef } from "../results.js";
import { constant, type Formula, leaf, substitute } from "./logic.js";
import { inMailbox, type MailTerm, type TextField } from "./query.js";

export interface LocalMail {
  readonly header: Buffer;
  readonly size: number;
  open(): Promise<MailSource>;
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
  const header = new Header(mail.header);
  let summary: Promise<Summary> | undefined;
  const content = (): Promise<Summary> => {
    summary ??= mail.open().then((source) => summarize(source, "full"));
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
    if ("bytes" in term) return term.kind === "larger" ? mail.size > term.bytes : mail.size < term.bytes;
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

export interface FiledLocalMail extends LocalMail {
  readonly ref: MailRef;
  /** Takes the name after `in:`. Without it, the mail is in the only folder there is. */
  isIn?(folder: string): boolean;
}

export function localMatcher(load: () => Promise<readonly FiledLocalMail[]>): Matcher {
  let mails: ReturnType<typeof load> | undefined;
  return async (query) => {
    const found = new Set<string>();
    mails ??= load();
    for (const mail of await mails) {
      const isIn = mail.isIn ?? ((name: string): boolean => /^(?:inbox|watched|anywhere|all)$/i.test(name));
      const terms = substitute(inMailbox(query, mail.ref.mailbox), (term) =>
        term.kind === "folder" ? constant(isIn(term.name)) : leaf(term),
      );
      if (await matchesLocally(terms, mail)) found.add(mail.ref.identity);
    }
    return found;
  };
}
