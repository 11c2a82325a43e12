import type { Check } from "../../common/check.js";
import { Problem } from "../../common/problem.js";
import { readHeadline } from "../../message/headline.js";
import { sourceOfWire } from "../../message/split.js";
import { summarize } from "../../message/summarize.js";
import { LimitedMailbox } from "../limited-mailbox.js";
import type { Arrival, Mailbox, Matcher, PlacedMail, Sink } from "../mailbox.js";
import { poll } from "../poll.js";
import { type FiledLocalMail, localMatcher } from "../query/match.js";
import type { MailRef, Results } from "../results.js";
import type { SourceOptions } from "../source-options.js";
import { type Entry, type Feed, parseFeed } from "./feed.js";
import { GoogleHttp } from "./http.js";

const FOLDER = "INBOX";
const LACK = 'Gmail\'s feed only lists unread mail. That needs url = "gmail://", or IMAP.';

/** Stored as JSON: the feed as it was last seen. */
interface Cursor {
  readonly account: string;
  readonly count: number;
  readonly ids: readonly string[];
  /** Older mail that turns up has only moved into the list, or been marked unread again. */
  readonly newsSince: number;
}

export class FeedMailbox extends LimitedMailbox implements Mailbox {
  readonly name: string;
  readonly #options: SourceOptions;
  readonly #http: GoogleHttp;

  constructor(options: SourceOptions) {
    super();
    this.name = options.name;
    this.#options = options;
    this.#http = new GoogleHttp(options, "mail.google.com");
  }

  whyNot(): string {
    return LACK;
  }

  checks(): Check[] {
    const run: Check["run"] = async (report) =>
      report({ level: "ok", what: "Gmail feed", text: `${await this.unreadCount()} unread` });
    return [{ what: "Gmail feed", url: this.#http.origin, run }];
  }

  watch(sink: Sink, signal: AbortSignal): Promise<void> {
    return poll(() => this.#catchUp(sink), this.#options.pollMs, sink.report, signal);
  }

  async unreadCount(): Promise<number> {
    return (await this.#feed()).count;
  }

  async unread(): Promise<Results> {
    const { count, entries } = await this.#feed();
    const left = await this.#listed(entries);
    const notes = count > entries.length ? [`Gmail's feed lists only the newest ${entries.length}.`] : [];
    return { total: count, notes, take: async (most) => left.splice(0, most) };
  }

  /** Mail that has left the feed has been read or filed. */
  async list(refs: readonly MailRef[]): Promise<PlacedMail[]> {
    const { count, entries } = await this.#feed();
    const found = entries.filter(({ id }) => refs.some(({ location }) => location === id));
    if (found.length < refs.length && count > entries.length)
      throw new Problem(`Gmail's feed lists only the newest ${entries.length}.`);
    return this.#listed(found);
  }

  matcher(refs: readonly MailRef[]): Matcher {
    return localMatcher(async () =>
      (await this.#feed()).entries
        .filter(({ id }) => refs.some(({ location }) => location === id))
        .map((entry) => this.#local(entry)),
    );
  }

  async #catchUp(sink: Sink): Promise<void> {
    const { count, entries } = await this.#feed();
    const [account, ids] = [`feed ${this.#options.username.toLowerCase()}`, entries.map(({ id }) => id)];
    const stored: Cursor | undefined = JSON.parse((await sink.cursor(FOLDER)) ?? "null") ?? undefined;
    const last = stored?.account === account ? stored : undefined;
    if (last?.count === count && last.ids.join() === ids.join()) return;
    const fresh = last
      ? entries.filter(({ id, issuedAt }) => !last.ids.includes(id) && issuedAt >= last.newsSince)
      : entries.slice(0, this.#options.backfill);
    // Whatever a full list leaves out is no newer than its last entry, and was counted or was there before.
    const belowList = count > entries.length ? (entries.at(-1)?.issuedAt ?? 0) + 1 : 0;
    const newsSince = Math.max(last?.newsSince ?? Date.now() - 60_000, belowList);
    const mails = fresh.toReversed().map((entry) => this.#local(entry));
    await sink.advance({
      folder: FOLDER,
      cursor: JSON.stringify({ account, count, ids, newsSince } satisfies Cursor),
      arrivals: mails.map(arrivalOf),
      old: last ? [] : entries.slice(fresh.length).map((entry) => this.#local(entry).ref),
      matching: localMatcher(async () => mails),
      unlisted: last && fresh.length === entries.length ? count - last.count - fresh.length : 0,
    });
    sink.changed();
  }

  async #feed(): Promise<Feed> {
    return parseFeed((await this.#http.request({ path: "/mail/feed/atom" })) ?? "");
  }

  #local({ id, issuedAt, mail }: Entry): FiledLocalMail {
    const source = sourceOfWire(mail);
    const ref = { mailbox: this.name, identity: `feed ${id}`, location: id };
    return {
      ref,
      header: source.header,
      size: source.size,
      receivedAt: new Date(issuedAt),
      seen: false,
      starred: false,
      open: async () => source,
    };
  }

  #listed(entries: readonly Entry[]): Promise<PlacedMail[]> {
    const mails = entries.map((entry) => this.#local(entry));
    return Promise.all(
      mails.map(async (mail) => ({
        ...mail,
        headline: await readHeadline(mail.header),
        folder: FOLDER,
        role: "watched",
      })),
    );
  }
}

function arrivalOf({ ref, receivedAt, header, open }: FiledLocalMail): Arrival {
  return {
    ref,
    receivedAt,
    horizon: { folder: FOLDER, epoch: "", mark: 0 },
    headline: () => readHeadline(header),
    summary: async () => summarize(await open(), "preview"),
  };
}
