import { Problem } from "../common/problem.js";
import { counted, excerpt } from "../common/wording.js";
import { UnknownFolder } from "../mail/mailbox.js";
import { mergeResults } from "../mail/merge-results.js";
import { and } from "../mail/query/logic.js";
import { parseQuery, UNREAD_MAIL } from "../mail/query/parse.js";
import { mailboxesNamed, type Query } from "../mail/query/query.js";
import type { Results } from "../mail/results.js";
import { extendHorizons } from "../store/horizons.js";
import { type Answer, defineCommand } from "./command.js";
import type { Conversation } from "./conversation.js";
import { inEachMailbox } from "./each-mailbox.js";
import { listResults } from "./listing.js";
import { listed } from "./wording.js";

export const search = defineCommand({
  name: "search",
  access: "search",
  aliases: ["find"],
  group: "Find",
  usage: "search QUERY",
  form: [{ name: "query", label: "Search for" }],
  summary: "Find mail, newest first",
  details: [
    'Words and "phrases" match the people, the subject and the text. Narrow it with:',
    "from: to: cc: subject: list:",
    "is:unread is:read is:starred has:attachment",
    "after:2026-03-01 before: newer_than:7d older_than:",
    "larger:5M smaller: in:FOLDER box:MAILBOX",
    "Join with OR, exclude with -, group with ( ).",
  ].join("\n"),
  async run({ args, conversation }) {
    if (args === "") {
      throw new Problem(`Search for what? For example: ${conversation.typed("search from:anna invoice")}.`);
    }
    const found = await find(conversation, parseQuery(args, new Date()));
    return list(
      conversation,
      found,
      (total) => `🔎 ${counted(total, "mail")} found`,
      "No mail matches that.",
    );
  },
});

export const inbox = defineCommand({
  name: "inbox",
  access: "search",
  group: "Find",
  usage: "inbox",
  summary: "List unread mail, newest first",
  details: "A search may follow, to narrow the list.",
  async run({ args, conversation, services }) {
    // Taken first, so that `read all` cannot reach a mail that came too late for the list.
    const { results: reached } = await inEachMailbox(conversation.mailboxes, async (mailbox) => ({
      name: mailbox.name,
      horizons: await mailbox.horizons(),
    }));
    const narrowed = /[\p{L}\p{N}]/u.test(args);
    const found = await find(
      conversation,
      narrowed ? and([UNREAD_MAIL, parseQuery(args, new Date())]) : UNREAD_MAIL,
    );
    const answer = await list(
      conversation,
      found,
      (total) => `📥 ${counted(total, "unread mail")}`,
      "No unread mail.",
    );
    if (narrowed || found.warnings.length > 0) return answer;
    await services.store.transaction(async (tx) => {
      for (const { name, horizons } of reached) await extendHorizons(tx, conversation.jid, name, horizons);
    });
    return answer;
  },
});

export const more = defineCommand({
  name: "more",
  aliases: ["next"],
  group: "Find",
  usage: "more",
  summary: "Go on with the last list or mail",
  async run({ conversation }) {
    if (conversation.nextPage) return conversation.nextPage();
    return `There is no more. Start a list with ${conversation.typed("inbox")} or ${conversation.typed("search")}.`;
  },
});

export function refuseUnknownMailboxes(query: Query, names: readonly string[]): void {
  for (const named of mailboxesNamed(query)) {
    if (names.some((name) => name.toLowerCase() === named.toLowerCase())) continue;
    throw new Problem(`There is no mailbox "${excerpt(named)}" here, only ${listed(names)}.`);
  }
}

interface Found {
  /** Undefined if no mailbox could be searched. */
  readonly results: Results | undefined;
  readonly warnings: readonly string[];
}

async function find(conversation: Conversation, query: Query): Promise<Found> {
  refuseUnknownMailboxes(
    query,
    conversation.mailboxes.map(({ name }) => name),
  );
  const { results, failures } = await inEachMailbox(conversation.mailboxes, (mailbox) =>
    query === UNREAD_MAIL ? mailbox.unread() : mailbox.search(query),
  );
  // A folder need only exist in one of the mailboxes.
  const real = failures.filter(({ error }) => !(error instanceof UnknownFolder));
  if (results.length === 0 && real.length === 0) throw failures[0]?.error;
  return {
    results: results.length > 0 ? mergeResults(results) : undefined,
    warnings: real.map(({ line }) => line),
  };
}

async function list(
  conversation: Conversation,
  { results, warnings }: Found,
  heading: (total: number) => string,
  none: string,
): Promise<Answer> {
  conversation.nextPage = undefined;
  const lines = results ? [await listResults(conversation, results, heading, none)] : [];
  return [...lines, ...warnings].join("\n");
}
