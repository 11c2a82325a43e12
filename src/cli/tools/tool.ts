// What the mailbox tools share.
import { messageOf } from "../../common/problem.js";
import { ConfigError } from "../../config/error.js";
import type { MailboxConfig } from "../../config/schema.js";
import { type Ability, demand, type Mailbox, type Place } from "../../mail/mailbox.js";
import { parseQuery } from "../../mail/query/parse.js";
import type { Query } from "../../mail/query/query.js";
import type { ListedMail } from "../../mail/results.js";
import { cleanLine } from "../../message/clean.js";
import { configFrom, mailboxNamed } from "../options.js";
import { atWorkbench } from "../workbench.js";
import { Progress } from "./progress.js";

const AT_ONCE = 50;

export interface ToolOptions {
  config?: string;
  dryRun?: boolean;
}

export interface Tool {
  readonly mailbox: Mailbox;
  readonly box: MailboxConfig;
  readonly progress: Progress;
  readonly isDryRun: boolean;
}

/** Returns the exit code. */
export async function runTool(
  name: string,
  options: ToolOptions,
  needs: readonly Ability[],
  work: (tool: Tool) => Promise<void>,
): Promise<number> {
  const config = await configFrom(options);
  const box = mailboxNamed(config, name);
  return atWorkbench(config, async (bench) => {
    const [mailbox, progress] = [bench.mailbox(box), new Progress()];
    demand(mailbox, ...needs);
    await work({ mailbox, box, progress, isDryRun: options.dryRun === true }).finally(() => mailbox.close());
    return progress.finish(options.dryRun);
  });
}

/** Puts back the quotes that the shell took off, as from subject:"two words". A lone argument is a whole query. */
function requoted(word: string, _: number, { length }: readonly string[]): string {
  return length > 1 && /\s/.test(word) && !/["(){}]|\s-?\w+:|\sOR\s/.test(word)
    ? word.replace(/^(-?(?:\w+:)?)(.*)$/s, '$1"$2"')
    : word;
}

export function queryFrom(words: readonly string[]): Query {
  try {
    return parseQuery(words.map(requoted).join(" "), new Date());
  } catch (error) {
    throw new ConfigError(messageOf(error));
  }
}

export async function forEachMatch(
  { mailbox, progress, isDryRun }: Tool,
  query: Query,
  work: (mail: ListedMail) => Promise<string>,
): Promise<void> {
  const results = await mailbox.search(query);
  for (const note of results.notes) console.error(note);
  let done = 0;
  for (let mails = await results.take(AT_ONCE); mails.length > 0; mails = await results.take(AT_ONCE)) {
    for (const mail of mails) {
      const what = cleanLine(`${mail.receivedAt.toISOString().slice(0, 10)} "${mail.headline.subject}"`);
      if (isDryRun) console.log(what);
      if (!(await progress.attempt(what, () => work(mail)))) return;
      progress.show(++done, results.total);
    }
  }
}

/** Servers tidy line ends, and IMAP cannot carry a NUL. */
function asStored(raw: Buffer): string {
  return raw
    .toString("latin1")
    .replace(/(?<!\r)\r+\n/g, "\n")
    .replaceAll("\0", "\x80");
}

/** Whether the place holds this very mail. The server is the record, so an interrupted run needs no other. */
export async function holds(mailbox: Mailbox, place: Place, raw: Buffer): Promise<boolean> {
  for (const ref of await mailbox.lookalikes(raw, place)) {
    const stored = await mailbox.read(ref, (mail) => mail.raw());
    if (stored && (stored.equals(raw) || asStored(stored) === asStored(raw))) return true;
  }
  return false;
}
