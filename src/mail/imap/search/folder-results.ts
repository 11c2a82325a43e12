import { Problem } from "../../../common/problem.js";
import type { ListedMail, Results } from "../../results.js";
import { listMails } from "../listing.js";
import type { ImapSession, OpenFolder } from "../session.js";
import { type FolderQuery, findMatches } from "./match.js";
import { type DatedUid, fetchDates } from "./requests.js";

/** UIDs follow the order of filing, which is nearly that of receipt. This many are put in exact order. */
export const SORT_WINDOW = 1000;

/** Searches one folder. The results hold UIDs only, and no connection. */
export async function searchFolder(session: ImapSession, path: string, query: FolderQuery): Promise<Results> {
  const found = await session.inFolder(path, async (folder) => ({
    ...(await findMatches(folder, query)),
    uidValidity: folder.uidValidity,
  }));
  const { notes, uidValidity } = found;
  let undated = found.uids;
  let dated: DatedUid[] = [];
  // Outlives a failed `take`, so that trying again skips nothing.
  const listed: ListedMail[] = [];

  const hasMore = (): boolean => dated.length + undated.size > 0;

  async function topUpWindow(folder: OpenFolder): Promise<void> {
    if (dated.length > SORT_WINDOW / 2) return;
    const next = undated.highest(SORT_WINDOW - dated.length);
    dated = [...dated, ...(await fetchDates(folder, next))].sort((a, b) => b.time - a.time || b.uid - a.uid);
    undated = undated.without(next);
  }

  async function list(folder: OpenFolder, count: number): Promise<void> {
    if (folder.uidValidity !== uidValidity) {
      throw new Problem(`The mail server has renumbered "${path}" since this search. Search again.`);
    }
    while (listed.length < count && hasMore()) {
      await topUpWindow(folder);
      const page = dated.slice(0, Math.min(count - listed.length, SORT_WINDOW / 2)).map(({ uid }) => uid);
      if (page.length > 0) listed.push(...(await listMails(folder, session.mailbox, page)));
      dated = dated.slice(page.length);
    }
  }

  return {
    total: undated.size,
    notes,
    async take(count) {
      if (listed.length < count && hasMore()) await session.inFolder(path, (folder) => list(folder, count));
      return listed.splice(0, count);
    },
  };
}
