import type { Check } from "../../common/check.js";
import { messageIdOf } from "../../message/bytes.js";
import { readHeadline } from "../../message/headline.js";
import { sourceOfWire } from "../../message/split.js";
import type {
  Envelope,
  Filed,
  Filing,
  Flag,
  Flagged,
  Horizon,
  Mailbox,
  Matcher,
  OpenedMail,
  Place,
  PlacedMail,
  Sent,
  Sink,
} from "../mailbox.js";
import { MOST_IN_THREAD } from "../mailbox.js";
import { poll } from "../poll.js";
import { gmailQuery } from "../query/gmail.js";
import { and, leaf } from "../query/logic.js";
import { localMatcher } from "../query/match.js";
import { UNREAD_MAIL } from "../query/parse.js";
import type { Query } from "../query/query.js";
import type { ListedMail, MailRef, Results } from "../results.js";
import type { SourceOptions } from "../source-options.js";
import { GmailApi } from "./api.js";
import { fileMail, markReadUpTo, setFlag } from "./changes.js";
import { ARCHIVE, Labels, QUIET_LABEL } from "./labels.js";
import { type GmailMail, GmailMails, listed } from "./mails.js";
import { labelTerm, searchGmail } from "./search.js";
import { HistoryReader, horizonOf } from "./watch.js";

const MOST_LOOKALIKES = 100;

/** Gmail's REST API. */
export class GmailMailbox implements Mailbox {
  readonly name: string;
  readonly #options: SourceOptions;
  readonly #api: GmailApi;

  constructor(options: SourceOptions) {
    this.name = options.name;
    this.#options = options;
    this.#api = new GmailApi(options);
  }

  whyNot(): undefined {
    return undefined;
  }

  checks(): Check[] {
    const run: Check["run"] = async (report) => {
      report({
        level: "ok",
        what: "Gmail API",
        text: `signed in as ${(await this.#api.profile()).emailAddress}`,
      });
      report({
        level: "ok",
        what: "Labels",
        text: `${await this.unreadCount()} unread in ${this.#options.folders.join(", ")}`,
      });
    };
    return [{ what: "Gmail API", url: this.#api.http.origin, run }];
  }

  watch(sink: Sink, signal: AbortSignal): Promise<void> {
    const strikes = new Map<string, number>();
    const look = async (): Promise<void> =>
      new HistoryReader(await this.#mails(), sink, this.#options, strikes).catchUp();
    return poll(look, this.#options.pollMs, sink.report, signal);
  }

  async unreadCount(): Promise<number> {
    let count = 0;
    for (const id of (await this.#mails()).labels.watchedIds)
      count += (await this.#api.label(id)).messagesUnread;
    return count;
  }

  async horizons(): Promise<Horizon[]> {
    const mails = await this.#mails();
    const newestIn = async (labelIds: string): Promise<Horizon> =>
      horizonOf(
        labelIds,
        (await mails.fetch(await this.#api.ids({ labelIds }, 1)))[0]?.message.internalDate ?? 0,
      );
    return Promise.all(mails.labels.watchedIds.map(newestIn));
  }

  unread(): Promise<Results> {
    return this.search(UNREAD_MAIL);
  }

  async search(query: Query): Promise<Results> {
    return searchGmail(this.name, await this.#mails(), query);
  }

  matcher(refs: readonly MailRef[]): Matcher {
    return localMatcher(async () => (await this.#find(refs))[1]);
  }

  async list(refs: readonly MailRef[]): Promise<PlacedMail[]> {
    return listed((await this.#find(refs))[1]);
  }

  async read<T>(ref: MailRef, work: (mail: OpenedMail) => Promise<T>): Promise<T | undefined> {
    const [, [mail]] = await this.#find([ref]);
    if (!mail) return undefined;
    const flags = new Set((["seen", "starred"] as const).filter((flag) => mail[flag]));
    return work({ ...mail, flags, labels: mail.message.labelIds, source: await mail.open() });
  }

  async setFlag(refs: readonly MailRef[], flag: Flag, on: boolean): Promise<Flagged[]> {
    return setFlag(...(await this.#find(refs)), flag, on);
  }

  async markReadUpTo(horizons: readonly Horizon[]): Promise<{ count: number; receipt: string }> {
    return markReadUpTo(await this.#mails(), horizons);
  }

  markUnreadAgain(receipt: string): Promise<void> {
    return this.#api.modify(JSON.parse(receipt), ["UNREAD"], []);
  }

  async file(
    refs: readonly MailRef[],
    place: Place,
    how: "move" | "copy",
    onFiled: (filed: Filed) => void,
  ): Promise<void> {
    const [mails, found] = await this.#find(refs);
    for (const mail of found) onFiled(await fileMail(mails, mail, place, how));
  }

  async insert(raw: Buffer, { place, flags, labels: own }: Filing): Promise<void> {
    const { labels } = await this.#mails();
    const ids = [
      ...(own ?? [labels.idOf(place)]).filter((id) => ![ARCHIVE, "UNREAD", "STARRED", "DRAFT"].includes(id)),
      ...(flags.has("seen") ? [] : ["UNREAD"]),
      ...(flags.has("starred") ? ["STARRED"] : []),
      labels.quietId ?? (await this.#api.createLabel(QUIET_LABEL)).id,
    ];
    await this.#api.insert(raw, [...new Set(ids)]);
  }

  async lookalikes(raw: Buffer, place: Place): Promise<MailRef[]> {
    const mails = await this.#mails();
    const id = messageIdOf(raw);
    const alike = id
      ? [`rfc822msgid:${id}`]
      : [`larger:${Math.max(0, raw.length - 1024)}`, `smaller:${raw.length + 1024}`, `label:${QUIET_LABEL}`];
    const q = gmailQuery(and([...alike.map(leaf), labelTerm(mails.labels, mails.labels.idOf(place))]));
    return (await this.#api.ids({ q, includeSpamTrash: "true" }, MOST_LOOKALIKES)).map((each) =>
      mails.refOf(each),
    );
  }

  async thread(ref: MailRef): Promise<ListedMail[]> {
    const [mails, [mail]] = await this.#find([ref]);
    const messages = mail ? await this.#api.thread(mail.message.threadId) : [];
    return listed(messages.slice(-MOST_IN_THREAD).map((message) => mails.of(message)));
  }

  async folders(): Promise<{ name: string; unread: number }[]> {
    const folders = [];
    for (const { id, path } of (await this.#mails()).labels.places)
      folders.push({ name: path, unread: (await this.#api.label(id)).messagesUnread });
    return folders;
  }

  async quota(): Promise<undefined> {
    return undefined;
  }

  /** Gmail takes the recipients from the header, and threads an answer only if it is told where. */
  async send(_envelope: Envelope, raw: Buffer): Promise<Sent> {
    const parent = (await readHeadline(sourceOfWire(raw).header)).references?.at(-1);
    const ids =
      parent && !/[\s"()]/.test(parent) ? await this.#api.ids({ q: `rfc822msgid:${parent}` }, 1) : [];
    await this.#api.send(raw, (await (await this.#mails()).fetch(ids))[0]?.message.threadId);
    return { rejected: [] };
  }

  close(): void {}

  /** Labels cost one unit, so they are asked for each time. */
  async #mails(): Promise<GmailMails> {
    return new GmailMails(
      this.name,
      this.#api,
      new Labels(this.name, await this.#api.labels(), this.#options.folders),
    );
  }

  async #find(refs: readonly MailRef[]): Promise<[GmailMails, GmailMail[]]> {
    const mails = await this.#mails();
    // A number may date from when this mailbox had another url.
    return [
      mails,
      await mails.fetch(
        refs.flatMap(({ identity, location }) => (identity.startsWith("gmail ") ? location : [])),
      ),
    ];
  }
}
