// One account of the Gmail stand-in: its mail, labels, history and search.
import { randomBytes } from "node:crypto";
import { type ParsedMail, simpleParser } from "mailparser";
import { compose, type Mail } from "../mail.js";

export interface Stored {
  id: string;
  threadId: string;
  labelIds: string[];
  internalDate: number;
  raw: Buffer;
  mail: ParsedMail;
}

type Test = (message: Stored) => boolean;

export class GmailAccount {
  /** Oldest first. */
  readonly messages: Stored[] = [];
  readonly labels = ["INBOX", "SENT", "DRAFT", "TRASH", "SPAM", "UNREAD", "STARRED"].map((id) => ({
    id,
    name: id,
  }));
  history: ({ id: string } & Record<string, unknown>)[] = [];
  historyId = 1000;
  /** Older history has expired. */
  historyFrom = 0;

  constructor(readonly address: string) {}

  async receive(...mails: (Mail | Mail[])[]): Promise<void> {
    for (const mail of mails.flat()) await this.add(await compose(mail, this.address), ["INBOX", "UNREAD"]);
  }

  async add(raw: Buffer, labelIds: string[], { byDateHeader = false, threadId = "" } = {}): Promise<Stored> {
    const [id, mail] = [randomBytes(8).toString("hex"), await simpleParser(raw)];
    const parent = labelIds.includes("SENT")
      ? undefined
      : this.messages.find((other) => mail.inReplyTo && other.mail.messageId === mail.inReplyTo);
    const now = Math.max(Date.now(), (this.messages.at(-1)?.internalDate ?? 0) + 1);
    const internalDate = (byDateHeader && mail.date?.getTime()) || now;
    const message = { id, threadId: threadId || (parent?.threadId ?? id), labelIds, raw, mail, internalDate };
    this.messages.push(message);
    this.messages.sort((a, b) => a.internalDate - b.internalDate);
    this.#record("messagesAdded", message, []);
    return message;
  }

  relabel(message: Stored, added: string[], removed: string[]): void {
    message.labelIds = [...new Set([...message.labelIds, ...added])].filter((id) => !removed.includes(id));
    if (added.length > 0) this.#record("labelsAdded", message, added);
    if (removed.length > 0) this.#record("labelsRemoved", message, removed);
  }

  expireHistory(): void {
    this.history = [];
    this.historyFrom = this.historyId;
  }

  called(subject: string): Stored[] {
    return this.messages.filter(({ mail }) => mail.subject === subject);
  }

  /** Newest first. Throws on an operator that Gmail does not document. */
  search(q: string): Stored[] {
    const tokens = q.match(/[()-]|(?:[^\s()"]|"[^"]*")+/g) ?? [];
    const sequence = (): Test => {
      const groups: Test[][] = [];
      while (tokens.length > 0 && tokens[0] !== ")") {
        if (tokens[0] === "OR" && tokens.shift()) groups.at(-1)?.push(term());
        else groups.push([term()]);
      }
      tokens.shift();
      return (message) => groups.every((group) => group.some((test) => test(message)));
    };
    const term = (): Test => {
      const token = tokens.shift() ?? "";
      if (token !== "-") return token === "(" ? sequence() : this.#operator(token);
      const inner = term();
      return (message) => !inner(message);
    };
    return this.messages.filter(sequence()).reverse();
  }

  #operator(token: string): Test {
    const [, name = "", quoted = ""] = /^(?:(\w+):)?(.*)$/.exec(token) ?? [];
    const value = quoted.replaceAll('"', "").toLowerCase();
    const label =
      this.labels.find(
        (each) => each.name.toLowerCase().replaceAll(" ", "-") === value.replace(/^drafts$/, "draft"),
      )?.id ?? "";
    const has = (...texts: unknown[]): boolean => JSON.stringify(texts).toLowerCase().includes(value);
    const tests: Record<string, Test> = {
      "": ({ mail }) => has(mail.subject, mail.text, mail.from?.text),
      from: ({ mail }) => has(mail.from?.text),
      subject: ({ mail }) => has(mail.subject),
      rfc822msgid: ({ mail }) => has(mail.messageId),
      is: ({ labelIds }) => (value === "read" ? !labelIds.includes("UNREAD") : labelIds.includes(label)),
      in: ({ labelIds }) => labelIds.includes(label),
      label: ({ labelIds }) => labelIds.includes(label),
      has: ({ mail }) => mail.attachments.length > 0,
      after: ({ internalDate }) => internalDate > Number(value) * 1000,
      before: ({ internalDate }) => internalDate < Number(value) * 1000,
      larger: ({ raw }) => raw.length > Number(value),
      smaller: ({ raw }) => raw.length < Number(value),
    };
    const test = tests[name];
    if (!test) throw new Error(`There is no ${name}:`);
    return test;
  }

  #record(kind: string, { id, threadId, labelIds }: Stored, changed: string[]): void {
    this.historyId += 7;
    const change = { message: { id, threadId, labelIds }, ...(changed.length > 0 && { labelIds: changed }) };
    this.history.push({ id: String(this.historyId), messages: [{ id, threadId }], [kind]: [change] });
  }
}
