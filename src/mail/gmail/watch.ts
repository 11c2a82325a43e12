// Follows an account's history.
import { Header } from "../../message/header.js";
import { readHeadline } from "../../message/headline.js";
import { summarize, summaryFromHeader } from "../../message/summarize.js";
import type { Arrival, Horizon, Sink } from "../mailbox.js";
import { localMatcher } from "../query/match.js";
import type { SourceOptions } from "../source-options.js";
import type { GmailMail, GmailMails } from "./mails.js";

/** One cursor serves all labels. */
const CURSOR = "(history)";
const AT_ONCE = 50;
const STRIKES = 5;
const REMEMBERED_AT_START = 200;
/** How far a mail's date may lag behind its arrival. */
const DISORDER_MS = 24 * 3_600_000;

/** Stored as JSON. */
interface Cursor {
  readonly account: string;
  readonly historyId: string;
  readonly startedAt: number;
  /** When the history was last read to its end. */
  readonly caughtUpAt: number;
}

export function horizonOf(label: string, mark: number): Horizon {
  return { folder: label, epoch: "gmail", mark };
}

export class HistoryReader {
  readonly #mails: GmailMails;
  readonly #sink: Sink;
  readonly #options: SourceOptions;
  readonly #strikes: Map<string, number>;

  /** `strikes` outlives the reader, to learn which mail cannot be fetched. */
  constructor(mails: GmailMails, sink: Sink, options: SourceOptions, strikes: Map<string, number>) {
    this.#strikes = strikes;
    this.#mails = mails;
    this.#sink = sink;
    this.#options = options;
  }

  async catchUp(): Promise<void> {
    const { api, labels } = this.#mails;
    const cursor: Cursor | undefined = JSON.parse((await this.#sink.cursor(CURSOR)) ?? "null") ?? undefined;
    if (cursor?.account !== this.#options.username.toLowerCase()) return this.#begin();
    const isWatched = (ids: readonly string[]): boolean => labels.watchedIds.some((id) => ids.includes(id));
    let [position, pageToken]: [Cursor, string | undefined] = [cursor, undefined];
    do {
      const page = await api.history(cursor.historyId, pageToken);
      if (!page) return this.#resynchronize(position);
      const added = page.history.flatMap(({ messagesAdded, labelsAdded }) => [
        // A record need not name the labels of a new mail.
        ...messagesAdded.filter(
          ({ message }) => message.labelIds.length === 0 || isWatched(message.labelIds),
        ),
        ...labelsAdded.filter(({ labelIds }) => isWatched(labelIds)),
      ]);
      pageToken = page.nextPageToken;
      const historyId =
        (pageToken ? undefined : page.historyId) ?? page.history.at(-1)?.id ?? position.historyId;
      if (historyId === position.historyId && added.length === 0) continue;
      const next = { ...position, historyId, ...(!pageToken && { caughtUpAt: Date.now() }) };
      await this.#handOver(
        added.map(({ message }) => message.id),
        position,
        next,
        0,
      );
      position = next;
    } while (pageToken);
  }

  async #begin(): Promise<void> {
    const { api, labels } = this.#mails;
    const { username, backfill } = this.#options;
    const startedAt = Date.now();
    const [old, owed]: [string[], string[]] = [[], []];
    for (const labelIds of labels.watchedIds) old.push(...(await api.ids({ labelIds }, REMEMBERED_AT_START)));
    const { historyId } = await api.profile();
    for (const labelIds of backfill > 0 ? labels.watchedIds : [])
      owed.push(...(await api.ids({ labelIds, q: "is:unread" }, backfill)).reverse());
    const cursor = { account: username.toLowerCase(), historyId, startedAt, caughtUpAt: startedAt };
    await this.#save(
      cursor,
      await this.#mails.fetch(owed),
      old.filter((id) => !owed.includes(id)),
    );
  }

  /** The history has expired, so all that has come since it was last read is gone through again. */
  async #resynchronize(cursor: Cursor): Promise<void> {
    const { api, labels } = this.#mails;
    const next = { ...cursor, historyId: (await api.profile()).historyId, caughtUpAt: Date.now() };
    const since = Math.max(cursor.startedAt, cursor.caughtUpAt - DISORDER_MS);
    const ids = [];
    for (const labelIds of labels.watchedIds)
      ids.push((await api.ids({ labelIds, q: `after:${Math.floor(since / 1000) - 1}` })).reverse());
    await this.#handOver(ids.flat(), cursor, next, since);
  }

  /** The cursor moves only with the last batch. What a crash makes come again is known by its id. */
  async #handOver(ids: readonly string[], from: Cursor, to: Cursor, since: number): Promise<void> {
    const left = [...new Set(ids)];
    do {
      const mails = await this.#mails.fetch(left.splice(0, AT_ONCE));
      const news = mails.filter(({ role, seen, message: { labelIds, internalDate } }) => {
        const isOwn = labelIds.some((id) => id === this.#mails.labels.quietId || id === "DRAFT");
        return role === "watched" && !isOwn && internalDate >= (seen ? from.startedAt : since);
      });
      await this.#save(left.length > 0 ? from : to, news, []);
    } while (left.length > 0);
    this.#strikes.clear();
    this.#sink.changed();
  }

  #save(cursor: Cursor, mails: readonly GmailMail[], old: readonly string[]): Promise<void> {
    const arrivals = mails.map(
      ({ ref, receivedAt, header, open, message }): Arrival => ({
        ref,
        receivedAt,
        horizon: horizonOf(this.#mails.labels.placeOf(message.labelIds).id, message.internalDate),
        headline: () => readHeadline(header),
        summary: async () => {
          const strikes = (this.#strikes.get(message.id) ?? 0) + 1;
          this.#strikes.set(message.id, strikes);
          if (strikes > STRIKES)
            return summaryFromHeader(new Header(header), "Gmail did not hand over its text");
          return summarize(await open(), "preview");
        },
      }),
    );
    return this.#sink.advance({
      folder: CURSOR,
      cursor: JSON.stringify(cursor),
      arrivals,
      old: old.map((id) => this.#mails.refOf(id)),
      matching: localMatcher(async () => mails),
    });
  }
}
