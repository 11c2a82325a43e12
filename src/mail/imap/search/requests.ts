import type { FetchMessageObject, FetchQueryObject, ResponseEvent } from "imapflow";
import { Problem } from "../../../common/problem.js";
import { isNever } from "../../query/logic.js";
import type { OpenFolder } from "../session.js";
import { type Criteria, toSearchObject } from "./criteria.js";
import { UidSet } from "./uid-set.js";

/** Keeps a command line short, and stays below Yahoo's limit of 1,000 mails a command. */
const FETCH_BATCH = 500;

export class BadCharset extends Problem {}

/** One UID SEARCH. A refusal is an error, never an empty set. */
export async function searchUids({ client, path }: OpenFolder, criteria: Criteria): Promise<UidSet> {
  if (isNever(criteria)) return UidSet.of([]);
  // imapflow answers a refusal with `false`; only this event tells why.
  let code: string | undefined;
  const noteCode = (event: ResponseEvent): void => {
    if (event.response === "NO" || event.response === "BAD") code = event.code;
  };
  client.on("response", noteCode);
  try {
    const found = await client.search(toSearchObject(criteria), { uid: true, returnOptions: ["ALL"] });
    if (!found) throw refusal(path, client.usable && found === false, code);
    const uids = Array.isArray(found) ? UidSet.of(found) : UidSet.parse(found.all ?? "");
    if (uids) return uids;
    throw new Problem(`The mail server's answer to the search in "${path}" cannot be read. Try again.`);
  } finally {
    client.off("response", noteCode);
  }
}

function refusal(path: string, connected: boolean, code: string | undefined): Problem {
  if (!connected) return new Problem(`The connection was lost during the search in "${path}". Try again.`);
  if (code === "BADCHARSET")
    return new BadCharset("The mail server cannot search for those letters (BADCHARSET).");
  return new Problem(
    `The mail server refused the search in "${path}"${code ? ` (${code})` : ""}. Try again, or with fewer terms.`,
  );
}

/** Fetches one item of each mail that still exists, and keeps only what `read` makes of it. */
export async function fetchEach<Item extends "internalDate" | "bodyStructure", T>(
  { client }: OpenFolder,
  uids: UidSet,
  item: Item,
  read: (uid: number, value: NonNullable<FetchMessageObject[Item]>) => T,
): Promise<T[]> {
  const query: FetchQueryObject = { uid: true, [item]: true };
  const results = new Map<number, T>();
  for (let left = uids; left.size > 0; ) {
    const batch = left.highest(FETCH_BATCH);
    for (const mail of await client.fetchAll(batch.toString(), query, { uid: true })) {
      // Another client's flag changes arrive among the answers, without the item.
      const value = mail[item];
      if (value) results.set(mail.uid, read(mail.uid, value));
    }
    left = left.without(batch);
  }
  return [...results.values()];
}

export interface DatedUid {
  readonly uid: number;
  readonly time: number;
}

export function fetchDates(folder: OpenFolder, uids: UidSet): Promise<DatedUid[]> {
  return fetchEach(folder, uids, "internalDate", (uid, date) => ({
    uid,
    time: new Date(date).getTime() || 0,
  }));
}
