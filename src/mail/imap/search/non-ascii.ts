// Exchange refuses to search for anything but ASCII (BADCHARSET).
import type { MailSource } from "../../../message/source.js";
import { and, leaf, NEVER } from "../../query/logic.js";
import { matchesLocally } from "../../query/match.js";
import type { MailTerm } from "../../query/query.js";
import { fetchMails } from "../listing.js";
import type { OpenFolder } from "../session.js";
import { imapSource } from "../source.js";
import { type Criteria, criteriaFor, key } from "./criteria.js";
import { searchUids } from "./requests.js";
import { UidSet } from "./uid-set.js";

const MOST_CHECKED = 200;

/** The server narrows by the term's ASCII pieces, and the newest of what is left is read here. */
export async function checkLocally(
  folder: OpenFolder,
  term: Extract<MailTerm, { kind: "text" }>,
  among: Criteria,
): Promise<{ criteria: Criteria; note?: string }> {
  const pieces = term.text.match(/[!-~]{2,}/g) ?? [];
  const candidates = await searchUids(
    folder,
    and([among, ...pieces.map((text) => criteriaFor({ ...term, text }))]),
  );
  const matching = [];
  for (const mail of candidates.size > 0
    ? await fetchMails(folder, "", candidates.highest(MOST_CHECKED).toString())
    : []) {
    const local = {
      ...mail,
      open: async (): Promise<MailSource> => imapSource(folder.client, mail),
      seen: false,
      starred: false,
    };
    if (await matchesLocally(leaf(term), local)) matching.push(mail.uid);
  }
  const criteria = matching.length > 0 ? key({ uid: UidSet.of(matching).toString() }) : NEVER;
  if (candidates.size <= MOST_CHECKED) return { criteria };
  return {
    criteria,
    note: `This server cannot search for accents or non-Latin letters, so only the newest ${MOST_CHECKED} candidates in "${folder.path}" were checked.`,
  };
}
