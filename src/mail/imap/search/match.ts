import { and, type Formula, leavesOf, NEVER, or, substitute } from "../../query/logic.js";
import type { MailTerm } from "../../query/query.js";
import type { OpenFolder } from "../session.js";
import { type Matches, searchWithAttachments } from "./attachments.js";
import { type Criteria, criteriaFor, header, key } from "./criteria.js";
import { receivedSince } from "./received-since.js";
import { searchUids } from "./requests.js";

/** A query as it applies inside one folder. Only Gmail has labels. */
export type FolderQuery = Formula<
  | MailTerm
  | { readonly kind: "label"; readonly label: string }
  | { readonly kind: "linked"; readonly id: string }
>;

export async function findMatches(folder: OpenFolder, query: FolderQuery): Promise<Matches> {
  const terms = leavesOf(query).map(({ leaf }) => leaf);
  const notes: string[] = [];
  const dates = new Map<number, Criteria>();
  for (const term of terms) {
    if (term.kind !== "since" || dates.has(term.time.getTime())) continue;
    const { criteria, note } = await receivedSince(folder, term.time);
    dates.set(term.time.getTime(), criteria);
    if (note) notes.push(note);
  }

  const criteriaIf = (hasAttachment: Criteria): Criteria =>
    and([
      key({ deleted: false }),
      substitute(query, (term) => {
        if (term.kind === "attachment") return hasAttachment;
        if (term.kind === "since") return dates.get(term.time.getTime()) ?? NEVER;
        if (term.kind === "label") return key({ labels: { has: [term.label] } });
        if (term.kind === "linked")
          return or(["message-id", "references", "in-reply-to"].map((name) => header(name, term.id)));
        return criteriaFor(term);
      }),
    ]);

  if (!terms.some((term) => term.kind === "attachment")) {
    return { uids: await searchUids(folder, criteriaIf(NEVER)), notes };
  }
  const matches = await searchWithAttachments(folder, criteriaIf);
  return { uids: matches.uids, notes: [...notes, ...matches.notes] };
}
