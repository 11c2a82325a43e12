import { Problem } from "../../../common/problem.js";
import { gmailTerm } from "../../query/gmail.js";
import { ALWAYS, and, type Formula, leavesOf, NEVER, or, substitute } from "../../query/logic.js";
import type { MailTerm } from "../../query/query.js";
import { isGmail, type OpenFolder } from "../session.js";
import { type Matches, searchWithAttachments } from "./attachments.js";
import { type Criteria, criteriaFor, header, key } from "./criteria.js";
import { checkLocally } from "./non-ascii.js";
import { receivedSince } from "./received-since.js";
import { BadCharset, searchUids } from "./requests.js";

type FolderTerm =
  | MailTerm
  /** Only Gmail has these two. */
  | { readonly kind: "label"; readonly label: string }
  | { readonly kind: "thread"; readonly id: string }
  /** It has this Message-ID, or refers to it. */
  | { readonly kind: "linked"; readonly id: string };

/** A query as it applies inside one folder. */
export type FolderQuery = Formula<FolderTerm>;

/** `among` narrows the mail that is looked at. */
export async function findMatches(
  folder: OpenFolder,
  query: FolderQuery,
  among: Criteria = ALWAYS,
): Promise<Matches> {
  const scope = and([key({ deleted: false }), among]);
  // Gmail's own search knows attachments, and matches as its users are used to. Its index lags behind new mail.
  if (isGmail(folder.client) && among === ALWAYS) {
    const criteria = substitute(query, (term) => {
      return term.kind === "text" || term.kind === "attachment" || term.kind === "since"
        ? key({ gmraw: gmailTerm(term) })
        : exactly(term);
    });
    try {
      return { uids: await searchUids(folder, and([scope, criteria])), notes: [] };
    } catch (error) {
      if (!(error instanceof Problem && folder.client.usable)) throw error;
    }
  }
  try {
    return await byImap(folder, query, scope, true);
  } catch (error) {
    if (!(error instanceof BadCharset)) throw error;
    return byImap(folder, query, scope, false);
  }
}

function exactly(term: Exclude<FolderTerm, { kind: "since" | "attachment" }>): Criteria {
  if (term.kind === "label") return key({ labels: { has: [term.label] } });
  if (term.kind === "thread") return key({ threadId: term.id });
  if (term.kind === "linked")
    return or(["message-id", "references", "in-reply-to"].map((name) => header(name, term.id)));
  return criteriaFor(term);
}

async function byImap(
  folder: OpenFolder,
  query: FolderQuery,
  scope: Criteria,
  takesUtf8: boolean,
): Promise<Matches> {
  const terms = leavesOf(query).map(({ leaf }) => leaf);
  const notes: string[] = [];
  const settled = new Map<FolderTerm, Criteria>();
  for (const term of new Set(terms)) {
    const isForeign = term.kind === "text" && !takesUtf8 && /[^ -~]/.test(term.text);
    const found =
      term.kind === "since"
        ? await receivedSince(folder, term.time)
        : isForeign
          ? await checkLocally(folder, term, scope)
          : undefined;
    if (found) settled.set(term, found.criteria);
    if (found?.note) notes.push(found.note);
  }

  const criteriaIf = (hasAttachment: Criteria): Criteria =>
    and([
      scope,
      substitute(query, (term) => {
        if (term.kind === "attachment") return hasAttachment;
        return settled.get(term) ?? (term.kind === "since" ? NEVER : exactly(term));
      }),
    ]);

  if (!terms.some((term) => term.kind === "attachment"))
    return { uids: await searchUids(folder, criteriaIf(NEVER)), notes };
  const matches = await searchWithAttachments(folder, criteriaIf);
  return { uids: matches.uids, notes: [...notes, ...matches.notes] };
}
