import type { MessageStructureObject } from "imapflow";
import { and, NEVER, not, or } from "../../query/logic.js";
import type { OpenFolder } from "../session.js";
import { type Criteria, header } from "./criteria.js";
import { fetchEach, searchUids } from "./requests.js";
import { UidSet } from "./uid-set.js";

export const MAX_STRUCTURES_CHECKED = 1000;

/** Rules out only mail that is a single text. Apple Mail puts files even inside multipart/alternative. */
const POSSIBLE = or([
  header("content-type", "multipart/"),
  header("content-type", "name"),
  header("content-disposition", true),
  and([header("content-type", "/"), not(header("content-type", "text/"))]),
]);

const LIKELY = or([header("content-type", "multipart/mixed"), header("content-disposition", "attachment")]);

/** Parts that belong to the mail's machinery: signatures, reports and resource forks. */
const NO_FILE =
  /^(?:application\/(?:(?:x-)?pkcs7-(?:signature|mime)|pgp-(?:signature|encrypted)|applefile)|message\/(?:global-)?(?:delivery-status|disposition-notification|feedback-report|headers)|text\/rfc822-headers)$/;

export interface Matches {
  readonly uids: UidSet;
  readonly notes: readonly string[];
}

/**
 * IMAP has no test for attachments. `criteriaIf` gives the search with a stand-in for that test; the
 * mail for which the stand-in makes a difference is settled by its BODYSTRUCTURE.
 */
export async function searchWithAttachments(
  folder: OpenFolder,
  criteriaIf: (hasAttachment: Criteria) => Criteria,
): Promise<Matches> {
  const ifAttached = await searchUids(folder, criteriaIf(POSSIBLE));
  const ifBare = await searchUids(folder, criteriaIf(NEVER));
  const certain = ifAttached.intersect(ifBare);
  const doubtful = ifAttached.union(ifBare).without(certain);

  const checked = doubtful.highest(MAX_STRUCTURES_CHECKED);
  const verdicts = await fetchEach(folder, checked, "bodyStructure", (uid, structure) =>
    hasAttachment(structure) ? [uid] : [],
  );
  const attached = UidSet.of(verdicts.flat());
  const uids = certain
    .union(ifAttached.intersect(attached))
    .union(ifBare.intersect(checked.without(attached)));

  const unchecked = doubtful.without(checked);
  if (unchecked.size === 0) return { uids, notes: [] };
  const guessed = await searchUids(folder, criteriaIf(LIKELY));
  const note =
    `The total is an estimate: attachments were checked in the newest ${MAX_STRUCTURES_CHECKED} candidates ` +
    `in "${folder.path}", and guessed in older ones. Add a sender or a date for an exact answer.`;
  return { uids: uids.union(guessed.intersect(unchecked)), notes: [note] };
}

/** Whether a person would say that the mail has a file attached. */
export function hasAttachment(part: MessageStructureObject, parentType = ""): boolean {
  const type = part.type.toLowerCase();
  if (type === "multipart/encrypted" || NO_FILE.test(type)) return false;
  if (type.startsWith("multipart/"))
    return (part.childNodes ?? []).some((child) => hasAttachment(child, type));
  // A bounce quotes the mail that it is about.
  if (parentType === "multipart/report" && type.startsWith("message/")) return false;
  if (part.disposition?.toLowerCase() === "attachment") return true;
  if (type.startsWith("image/")) return parentType !== "multipart/related";
  const named = Boolean(part.dispositionParameters?.filename ?? part.parameters?.name);
  return named || !type.startsWith("text/");
}
