import type { MessageStructureObject } from "imapflow";
import { Header } from "../../../message/header.js";
import { rolesOf } from "../../../message/roles.js";
import type { Part } from "../../../message/structure.js";
import { and, NEVER, not, or } from "../../query/logic.js";
import type { OpenFolder } from "../session.js";
import { type Criteria, header } from "./criteria.js";
import { fetchEach, searchUids } from "./requests.js";
import { UidSet } from "./uid-set.js";

const MAX_STRUCTURES_CHECKED = 1000;

/** Rules out only mail that is a single text. Apple Mail puts files even inside multipart/alternative. */
const POSSIBLE = or([
  header("content-type", "multipart/"),
  header("content-disposition", true),
  and([header("content-type", "/"), not(header("content-type", "text/"))]),
]);

const LIKELY = or([header("content-type", "multipart/mixed"), header("content-disposition", "attachment")]);

/** Of a part's header, `rolesOf` asks only whether a body could refer to it. */
const REFERABLE = new Header(Buffer.from("Content-ID: <>"));
const NO_HEADER = new Header(Buffer.alloc(0));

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

/** By the same rules as the list of files in a notification. */
function hasAttachment(structure: MessageStructureObject): boolean {
  return rolesOf(asPart(structure)).files.length > 0;
}

function asPart(node: MessageStructureObject): Part {
  const { type, disposition = "", parameters = {} } = node;
  return {
    section: node.part ?? "",
    type,
    size: node.size ?? 0,
    header: node.id || node.location ? REFERABLE : NO_HEADER,
    params: parameters,
    encoding: node.encoding ?? "",
    disposition: ["", "inline"].includes(disposition) ? disposition : "attachment",
    fileName: node.dispositionParameters?.filename || parameters.name || "",
    children: type.startsWith("multipart/") ? (node.childNodes ?? []).map(asPart) : [],
  };
}
