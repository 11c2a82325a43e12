import type { SearchObject } from "imapflow";
import { Problem } from "../../common/problem.js";
import type { OpenFolder } from "./session.js";

export const UNREAD: SearchObject = { seen: false, deleted: false };

export interface Tally {
  readonly count: number;
  readonly lowestUid: number | undefined;
}

/** Counts matches without listing them, where the server can. */
export async function tally({ client, path }: OpenFolder, query: SearchObject): Promise<Tally> {
  const found = await client.search(query, { uid: true, returnOptions: ["COUNT", "MIN"] });
  if (!found) throw new Problem(`the mail server did not complete a search of "${path}". Try again.`);
  if (!Array.isArray(found)) return { count: found.count ?? 0, lowestUid: found.min };
  const lowestUid = found.length > 0 ? found.reduce((a, b) => Math.min(a, b)) : undefined;
  return { count: found.length, lowestUid };
}
