import { messageOf } from "../../common/problem.js";
import { Header } from "../../message/header.js";
import { readHeadline } from "../../message/headline.js";
import { summarize, summaryFromHeader } from "../../message/summarize.js";
import type { Summary } from "../../message/summary.js";
import type { Arrival, Sink } from "../mailbox.js";
import type { SourceOptions } from "../source-options.js";
import { type Cursor, isNews, movedPast, parseCursor } from "./cursor.js";
import { type FetchedMail, fetchMails, lastUid } from "./listing.js";
import { formatLocation } from "./location.js";
import { matchAmong } from "./search/among.js";
import { key } from "./search/criteria.js";
import { searchUids } from "./search/requests.js";
import type { OpenFolder } from "./session.js";
import { imapSource } from "./source.js";
import { tally, UNREAD } from "./tally.js";

/** UIDs asked for at once: it bounds memory, and stays below the limits of providers. */
const WINDOW = 200;
/** Connections lost over one mail before it is announced without what cannot be read. */
const STRIKES = 3;
const DAY_MS = 24 * 3_600_000;

/** Moves one folder's cursor over its new mail. It outlives connections, to learn which mail breaks them. */
export class FolderReader {
  readonly #account: string;
  readonly #sink: Sink;
  readonly #options: SourceOptions;
  /** After a failed fetch, UIDs below this are read one by one. */
  #waryBelow = 0;
  readonly #strikes = new Map<string, number>();

  constructor(options: SourceOptions, account: string, sink: Sink) {
    this.#options = options;
    this.#account = account;
    this.#sink = sink;
  }

  /** The stored cursor, made to fit the folder as it is now. */
  async resume(folder: OpenFolder): Promise<Cursor> {
    const stored = await this.#sink.cursor(folder.path);
    const cursor = stored === undefined ? undefined : parseCursor(stored);
    if (cursor?.account !== this.#account) return this.#begin(folder);
    return cursor.uidValidity === folder.uidValidity ? cursor : this.#renumber(folder, cursor);
  }

  /** Hands over all mail past the cursor. */
  async catchUp(folder: OpenFolder, from: Cursor): Promise<Cursor> {
    let cursor = from;
    let start: number | undefined = cursor.next;
    while (start !== undefined) {
      const wary: boolean = start < this.#waryBelow;
      const mails: FetchedMail[] = wary
        ? await this.#fetchOne(folder, start)
        : await this.#fetchWindow(folder, start);
      const last = mails.at(-1);
      if (last) {
        const arrivals = mails.filter((mail) => isNews(cursor, mail));
        cursor = await this.#save(folder, movedPast(cursor, mails, last.uid + 1), arrivals, []);
        this.#strikes.clear();
        const { mailbox } = folder.client;
        start = mailbox && last.sequence === mailbox.exists ? undefined : cursor.next;
      } else start = await this.#firstFrom(folder, cursor.next, start);
    }
    return cursor;
  }

  /** Where to look next, after nothing was found at `tried`. */
  async #firstFrom(folder: OpenFolder, next: number, tried: number): Promise<number | undefined> {
    const { lowestUid = 0 } = await tally(folder, { uid: `${next}:*` });
    // "N:*" always takes in the last mail, however old.
    if (lowestUid < next) return undefined;
    if (lowestUid !== tried) return lowestUid;
    // It came just now, or it is listed and yields nothing.
    this.#waryBelow = Math.max(this.#waryBelow, tried + 1);
    return tried;
  }

  async #begin(folder: OpenFolder): Promise<Cursor> {
    const startedAt = Date.now();
    const { backfill } = this.#options;
    const owed = backfill > 0 ? (await searchUids(folder, key(UNREAD))).highest(backfill).descending() : [];
    const last = (owed.at(-1) ?? (await lastUid(folder)) + 1) - 1;
    const newest = `${Math.max(1, last - WINDOW + 1)}:${last}`;
    // Remembering old mail is a nicety, which one broken mail must not turn into a failure to start.
    const remember = last > 0 && this.#strike("begin") <= STRIKES;
    const old = remember ? await fetchMails(folder, this.#options.name, newest) : [];
    const allRemembered = last === 0 || old[0]?.sequence === 1;
    const cursor = {
      account: this.#account,
      uidValidity: folder.uidValidity,
      next: last + 1,
      startedAt,
      settledAt: allRemembered ? 0 : Math.min(startedAt, old.at(-1)?.receivedAt.getTime() ?? startedAt),
      renumberedBelow: 0,
    };
    return this.#save(folder, cursor, [], old);
  }

  /** The UIDs are void, so go back to the first mail that may not have been dealt with. */
  async #renumber(folder: OpenFolder, cursor: Cursor): Promise<Cursor> {
    const renumberedBelow = (await lastUid(folder)) + 1;
    // SINCE counts whole days, in the server's time zone.
    const { lowestUid } = await tally(folder, {
      since: new Date(Math.max(DAY_MS, cursor.settledAt - DAY_MS)),
    });
    const next = Math.min(lowestUid ?? renumberedBelow, renumberedBelow);
    this.#waryBelow = 0;
    return this.#save(folder, { ...cursor, uidValidity: folder.uidValidity, next, renumberedBelow }, [], []);
  }

  async #save(
    folder: OpenFolder,
    cursor: Cursor,
    arrivals: FetchedMail[],
    old: FetchedMail[],
  ): Promise<Cursor> {
    await this.#sink.advance({
      folder: folder.path,
      cursor: JSON.stringify(cursor),
      arrivals: arrivals.map((mail) => this.#arrival(folder, mail)),
      old: old.map((mail) => mail.ref),
      matching: (query) =>
        matchAmong(folder, arrivals, query, this.#options.folders).catch((error: unknown) => {
          if (!folder.client.usable) throw error;
          this.#options.log.warn(`A rule was passed over: ${messageOf(error)}`);
          return new Set();
        }),
    });
    return cursor;
  }

  async #fetchWindow(folder: OpenFolder, start: number): Promise<FetchedMail[]> {
    try {
      return await fetchMails(folder, this.#options.name, `${start}:${start + WINDOW - 1}`);
    } catch (error) {
      if (this.#strike(`window ${start}`) > 1) this.#waryBelow = start + WINDOW;
      throw error;
    }
  }

  async #fetchOne(folder: OpenFolder, uid: number): Promise<FetchedMail[]> {
    if ((await tally(folder, { uid })).count === 0) return [];
    if (this.#strike(`header ${uid}`) <= STRIKES) return fetchMails(folder, this.#options.name, String(uid));
    const location = formatLocation({ ...folder, uid, size: 0 });
    const ref = { mailbox: this.#options.name, identity: `unreadable ${location}`, location };
    const header = Buffer.from("Subject: (the mail server could not hand this mail over)\r\n\r\n");
    this.#strikes.set(`body ${uid}`, STRIKES);
    return [{ ref, uid, sequence: 0, size: 0, header, receivedAt: new Date(), flags: new Set() }];
  }

  #arrival(folder: OpenFolder, mail: FetchedMail): Arrival {
    return {
      ref: mail.ref,
      horizon: { folder: folder.path, epoch: folder.uidValidity, mark: mail.uid },
      receivedAt: mail.receivedAt,
      headline: () => readHeadline(mail.header),
      summary: () => this.#summary(folder, mail),
    };
  }

  async #summary(folder: OpenFolder, mail: FetchedMail): Promise<Summary> {
    const item = `body ${mail.uid}`;
    if ((this.#strikes.get(item) ?? 0) < STRIKES) {
      try {
        return await summarize(imapSource(folder.client, mail), "preview");
      } catch (error) {
        this.#strike(item);
        if (!folder.client.usable) throw error;
      }
    }
    return summaryFromHeader(new Header(mail.header), "the mail server did not hand over its text");
  }

  #strike(item: string): number {
    const count = (this.#strikes.get(item) ?? 0) + 1;
    this.#strikes.set(item, count);
    return count;
  }
}
