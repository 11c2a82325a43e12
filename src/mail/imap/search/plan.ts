import type { ListResponse } from "imapflow";
import {
  ALWAYS,
  and,
  constant,
  type Formula,
  isNever,
  leaf,
  leavesOf,
  NEVER,
  not,
  or,
  substitute,
} from "../../query/logic.js";
import type { FolderTerm, MailTerm } from "../../query/query.js";
import type { FolderQuery } from "./match.js";
import { type Area, gmailLabel, type Scope } from "./scope.js";

type MailboxQuery = Formula<MailTerm | FolderTerm>;
type AreaTerm = Area & { readonly kind: "area" };
type Resolved = Formula<MailTerm | AreaTerm>;

export interface FolderSearch {
  readonly folder: ListResponse;
  readonly query: FolderQuery;
}

/**
 * Which folders a query covers, and what is left of it in each. `hasLabels` is for Gmail, where a mail
 * can be in several folders and a search can test which.
 */
export function planSearches(query: MailboxQuery, scope: Scope, hasLabels: boolean): FolderSearch[] {
  const spelledOut = spellOutArchive(query, scope);
  // Without labels, nothing in the \All folder tells which of its mail `-in:inbox` leaves out.
  const useAll =
    hasLabels || !leavesOf(spelledOut).some(({ leaf, negated }) => negated && leaf.kind === "folder");
  const resolved = substitute(
    spelledOut,
    (term): Resolved =>
      leaf(term.kind === "folder" ? { kind: "area", ...scope.area(term.name, useAll) } : term),
  );
  const usual = scope.usual(useAll);
  const labels = hasLabels ? scope.kept : [];

  function isIn(area: Area, folder: ListResponse, negated: boolean): FolderQuery {
    if (area.inside.includes(folder)) return ALWAYS;
    // Mail that an `in:` asks for is listed from that folder, and need not be found in \All again.
    if (!labels.includes(folder) || (folder === scope.all && !negated)) return NEVER;
    const named = area.searched.filter((other) => labels.includes(other));
    return or(named.map((other) => leaf({ kind: "label", label: gmailLabel(other) })));
  }

  function specialised(part: Resolved, folder: ListResponse, underMinus: boolean): FolderQuery {
    const result = substitute(
      part,
      (term, negated): FolderQuery => (term.kind === "area" ? isIn(term, folder, negated) : leaf(term)),
      underMinus,
    );
    return underMinus ? not(result) : result;
  }

  /** Beyond the usual folders, only the alternatives that ask for this folder count. */
  function askedFor(part: Resolved, folder: ListResponse, underMinus: boolean): FolderQuery {
    if (part.kind === "not") return askedFor(part.part, folder, !underMinus);
    if (part.kind === "leaf") {
      return constant(!underMinus && part.leaf.kind === "area" && part.leaf.searched.includes(folder));
    }
    const asked = or(part.parts.map((each) => askedFor(each, folder, underMinus)));
    const needsEveryPart = (part.kind === "and") !== underMinus;
    return needsEveryPart ? and([specialised(part, folder, underMinus), asked]) : asked;
  }

  return scope.folders
    .map((folder) => ({
      folder,
      query: (usual.includes(folder) ? specialised : askedFor)(resolved, folder, false),
    }))
    .filter((search) => !isNever(search.query));
}

/** Gmail has no archive folder: archived mail is all that has left the inbox. */
function spellOutArchive(query: MailboxQuery, scope: Scope): MailboxQuery {
  if (!scope.all || scope.withRoles("archive").length > 0) return query;
  const inFolder = (name: string): MailboxQuery => leaf({ kind: "folder", name });
  const archived = and([inFolder("all"), not(inFolder("inbox"))]);
  return substitute(query, (term) =>
    term.kind === "folder" && term.name.toLowerCase() === "archive" ? archived : leaf(term),
  );
}
