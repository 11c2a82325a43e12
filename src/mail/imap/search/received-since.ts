import { ALWAYS, and, not, or } from "../../query/logic.js";
import type { OpenFolder } from "../session.js";
import { type Criteria, key } from "./criteria.js";
import { fetchDates, searchUids } from "./requests.js";
import { UidSet } from "./uid-set.js";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const MAX_DATES_CHECKED = 2000;

/**
 * SINCE compares whole days in a time zone of the server's choosing, and YOUNGER trusts its clock.
 * So the server decides the days that are certain, and the mail near the moment is named by UID.
 */
export async function receivedSince(
  folder: OpenFolder,
  time: Date,
): Promise<{ criteria: Criteria; note?: string }> {
  const moment = time.getTime();
  // Time zones run from 12 hours behind UTC to 14 ahead.
  const earliest = Math.floor((moment - 12 * HOUR) / DAY) * DAY;
  const certain = Math.ceil((moment + 14 * HOUR) / DAY) * DAY;
  // The extra minute covers YOUNGER's drift between this search and the next.
  const near = await searchUids(folder, and([since(earliest), not(since(certain + MINUTE))]));
  if (near.size > MAX_DATES_CHECKED) {
    const criteria = since(moment);
    if (folder.client.capabilities.has("WITHIN")) return { criteria };
    return { criteria, note: `So much mail in "${folder.path}" is near that date that it may be a day off.` };
  }
  const late = (await fetchDates(folder, near)).filter((mail) => mail.time >= moment).map((mail) => mail.uid);
  const named = late.length > 0 ? [key({ uid: UidSet.of(late).toString() })] : [];
  return { criteria: or([since(certain), ...named]) };
}

/** Servers refuse dates before 1970. */
function since(moment: number): Criteria {
  return moment <= 0 ? ALWAYS : key({ since: new Date(moment) });
}
