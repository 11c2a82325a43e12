import { Problem } from "../../../common/problem.js";
import type { ListedMail, Results } from "../../results.js";
import { listMails } from "../listing.js";
import type { ImapSession, OpenFolder } from "../session.js";
import { type FolderQuery, findMatches } from "./match.js";
import { type DatedUid, fetchDates } from "./requests.js";
import { UidSet } from "./uid-set.js";

/** UIDs follow the order of filing, which is nearly that of receipt. This many are put in exact order. */
const SORT_WINDOW = 1000;
/** Enough where a sample shows the two orders to agree: a run of misfiled mail that escapes the sample fits in half of it. */
const SMALL_WINDOW = 50;
const SAMPLE_EVERY = 25;

async function windowFor(folder: OpenFolder, uids: UidSet): Promise<number> {
  if (uids.size <= 2 * SMALL_WINDOW) return SORT_WINDOW;
  const sample = uids
    .highest(SORT_WINDOW)
    .descending()
    .filter((_, index) => index % SAMPLE_EVERY === 0);
  const dates = (await fetchDates(folder, UidSet.of(sample))).sort((a, b) => a.uid - b.uid);
  return dates.every(({ time }, index) => time >= (dates[index - 1]?.time ?? 0)) ? SMALL_WINDOW : SORT_WINDOW;
}

/** Searches one folder. The results hold UIDs only, and no connection. */
export async function searchFolder(session: ImapSession, path: string, query: FolderQuery): Promise<Results> {
  const found = await session.inFolder(path, async (folder) => ({
    ...(await findMatches(folder, query)),
    uidValidity: folder.uidValidity,
  }));
  const { notes, uidValidity } = found;
  let undated = found.uids;
  let window = 0;
  let dated: DatedUid[] = [];
  // Outlives a failed `take`, so that trying again skips nothing.
  const listed: ListedMail[] = [];

  const hasMore = (): boolean => dated.length + undated.size > 0;

  async function topUpWindow(folder: OpenFolder): Promise<void> {
    window ||= await windowFor(folder, undated);
    if (dated.length > window / 2) return;
    const next = undated.highest(window - dated.length);
    dated = [...dated, ...(await fetchDates(folder, next))].sort((a, b) => b.time - a.time || b.uid - a.uid);
    undated = undated.without(next);
  }

  async function list(folder: OpenFolder, count: number): Promise<void> {
    if (folder.uidValidity !== uidValidity) {
      throw new Problem(`The mail server has renumbered "${path}" since this search. Search again.`);
    }
    while (listed.length < count && hasMore()) {
      await topUpWindow(folder);
      const page = dated.slice(0, Math.min(count - listed.length, window / 2)).map(({ uid }) => uid);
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
