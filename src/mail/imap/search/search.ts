import { mergeResults } from "../../merge-results.js";
import { isNever, leavesOf } from "../../query/logic.js";
import { inMailbox, type Query } from "../../query/query.js";
import type { Results } from "../../results.js";
import { type ImapSession, isGmail } from "../session.js";
import { searchFolder } from "./folder-results.js";
import { planSearches } from "./plan.js";
import { Scope } from "./scope.js";

const OVERLAP: Results = {
  total: 0,
  notes: ["The total may count a mail once for each folder that it is in."],
  take: async () => [],
};

/** Runs a query in one mailbox. Throws `UnknownFolder` if an `in:` names none of its folders. */
export async function searchImap(
  session: ImapSession,
  query: Query,
  watched: readonly string[],
): Promise<Results> {
  const here = inMailbox(query, session.mailbox);
  if (isNever(here)) return mergeResults([]);

  const scope = new Scope(session.mailbox, await session.folders(), watched);
  const namesFolders = leavesOf(here).some(({ leaf }) => leaf.kind === "folder");
  const hasLabels = namesFolders && (await hasGmailLabels(session, scope));

  const all: Results[] = [];
  const holdingMatches = [];
  for (const { folder, query } of planSearches(here, scope, hasLabels)) {
    const results = await searchFolder(session, folder.path, query);
    all.push(results);
    if (results.total > 0 && scope.kept.includes(folder)) holdingMatches.push(folder);
  }
  const overlaps =
    holdingMatches.length > 1 && holdingMatches.some((folder) => hasLabels || folder === scope.all);
  return mergeResults(overlaps ? [...all, OVERLAP] : all);
}

async function hasGmailLabels(session: ImapSession, scope: Scope): Promise<boolean> {
  if (!scope.all) return false;
  return session.inFolder("INBOX", async ({ client }) => isGmail(client));
}
