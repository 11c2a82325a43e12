import { UnknownFolder } from "../../mailbox.js";
import { constant, isNever, leaf, leavesOf, NEVER, or, substitute } from "../../query/logic.js";
import { inMailbox, type Query } from "../../query/query.js";
import type { FetchedMail } from "../listing.js";
import { isGmail, type OpenFolder } from "../session.js";
import { key } from "./criteria.js";
import { type FolderQuery, findMatches } from "./match.js";
import { gmailLabel, Scope } from "./scope.js";
import { UidSet } from "./uid-set.js";

/** Has the server search a few of a folder's mails, and returns the identities of those found. */
export async function matchAmong(
  folder: OpenFolder,
  mails: readonly FetchedMail[],
  query: Query,
  watched: readonly string[],
): Promise<Set<string>> {
  const mailbox = mails[0]?.ref.mailbox;
  const here = mailbox ? inMailbox(query, mailbox) : NEVER;
  if (!mailbox || isNever(here)) return new Set();
  const namesFolders = leavesOf(here).some((term) => term.leaf.kind === "folder");
  const scope = new Scope(mailbox, namesFolders ? await folder.client.list() : [], watched);

  function isIn(name: string): FolderQuery {
    try {
      const { inside, searched } = scope.area(name, false);
      const isInside = inside.some(({ path }) => path === folder.path);
      if (isInside || !isGmail(folder.client)) return constant(isInside);
      return or(searched.map((other) => leaf({ kind: "label", label: gmailLabel(other) })));
    } catch (error) {
      if (error instanceof UnknownFolder) return NEVER;
      throw error;
    }
  }

  const inFolder = substitute(
    here,
    (term): FolderQuery => (term.kind === "folder" ? isIn(term.name) : leaf(term)),
  );
  const among = key({ uid: UidSet.of(mails.map(({ uid }) => uid)).toString() });
  const found = new Set((await findMatches(folder, inFolder, among)).uids.descending());
  return new Set(mails.flatMap(({ uid, ref }) => (found.has(uid) ? ref.identity : [])));
}
