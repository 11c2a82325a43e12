import type { Check } from "../../common/check.js";
import { messageOf, Problem } from "../../common/problem.js";
import { savesSentMail } from "../../config/providers.js";
import type { Folder } from "../folders.js";
import { roleOf, selectable } from "../folders.js";
import type {
  Ability,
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
import { UNREAD_MAIL } from "../query/parse.js";
import type { Query } from "../query/query.js";
import type { ListedMail, MailRef, Results } from "../results.js";
import { NO_SMTP, type SourceOptions } from "../source-options.js";
import { append, lookalikes } from "./append.js";
import { imapCheck } from "./check.js";
import { CommandSession } from "./command-session.js";
import { Connector } from "./connector.js";
import { flagsFrom, markReadUpTo, markUnreadAgain, setFlag } from "./flags.js";
import { FolderPoller } from "./folder-poller.js";
import { FolderReader } from "./folder-reader.js";
import { FolderWatcher, type WatchTiming } from "./folder-watcher.js";
import { type FetchedMail, lastUid, listedMail } from "./listing.js";
import { withMails } from "./locate.js";
import { fileMails } from "./move.js";
import { matchAmong } from "./search/among.js";
import { searchImap } from "./search/search.js";
import type { OpenFolder } from "./session.js";
import { imapSource, wholeMail } from "./source.js";
import { tally, UNREAD } from "./tally.js";
import { threadOf } from "./thread.js";

const COMMAND_CONNECTIONS = 2;

export interface ImapOptions extends SourceOptions, WatchTiming {
  readonly maxConnections: number;
  /** Undefined leaves it to what is known of the provider. */
  readonly saveSent: boolean | undefined;
}

export class ImapMailbox implements Mailbox {
  readonly name: string;
  readonly #options: ImapOptions;
  readonly #connector: Connector;
  readonly #session: CommandSession;
  readonly #watchers: readonly (FolderWatcher | FolderPoller)[];
  #isWatching = false;

  constructor(options: ImapOptions) {
    this.name = options.name;
    this.#options = options;
    this.#connector = new Connector(options);
    this.#session = new CommandSession(options.name, this.#connector, options.folders[0]);
    this.#watchers = options.folders.map((path, index) =>
      index < options.maxConnections - COMMAND_CONNECTIONS
        ? new FolderWatcher(path, this.#connector, options)
        : new FolderPoller(path, this.#session, options.pollMs),
    );
  }

  whyNot(ability: Ability): string | undefined {
    return ability === "send" && !this.#options.smtp ? NO_SMTP : undefined;
  }

  checks(): Check[] {
    const { url, folders, pollMs, smtp } = this.#options;
    return [imapCheck(this.#connector, url, folders, pollMs), ...(smtp ? [smtp.check()] : [])];
  }

  async watch(sink: Sink, signal: AbortSignal): Promise<void> {
    const watchers = this.#watchers;
    const report = (): void => {
      if (watchers.every((watcher) => watcher.hasReported)) {
        sink.report(watchers.find((watcher) => watcher.problem)?.problem);
      }
    };
    const reader = (): FolderReader => new FolderReader(this.#options, this.#connector.accountId, sink);
    this.#isWatching = true;
    await Promise.all(watchers.map((watcher) => watcher.run(reader(), report, () => sink.changed(), signal)));
    this.#isWatching = false;
  }

  close(): void {
    this.#session.close();
  }

  async unreadCount(): Promise<number> {
    const tallies = await this.#askWatchers((folder) => tally(folder, UNREAD));
    return tallies.reduce((sum, { count }) => sum + count, 0);
  }

  horizons(): Promise<Horizon[]> {
    return this.#askWatchers(async (folder) => ({
      folder: folder.path,
      epoch: folder.uidValidity,
      mark: await lastUid(folder),
    }));
  }

  unread(): Promise<Results> {
    return this.search(UNREAD_MAIL);
  }

  search(query: Query): Promise<Results> {
    return searchImap(
      this.#session,
      query,
      this.#watchers.map(({ path }) => path),
    );
  }

  matcher(refs: readonly MailRef[]): Matcher {
    return async (query) => {
      const found: string[] = [];
      await withMails(this.#session, refs, async (folder, mails) => {
        found.push(...(await matchAmong(folder, mails, query, this.#options.folders)));
      });
      return new Set(found);
    };
  }

  async list(refs: readonly MailRef[]): Promise<PlacedMail[]> {
    const listed: PlacedMail[] = [];
    const folders = await this.#session.folders();
    await withMails(this.#session, refs, async (folder, mails) => {
      for (const mail of mails)
        listed.push({
          ...(await listedMail(folder, mail)),
          role: this.#roleOf(folders, folder.path, mail),
          answered: flagsFrom(mail.flags).has("answered"),
        });
    });
    return listed;
  }

  async read<T>(ref: MailRef, work: (mail: OpenedMail) => Promise<T>): Promise<T | undefined> {
    let result: T | undefined;
    const folders = await this.#session.folders();
    await withMails(this.#session, [ref], async ({ client, path }, mails) => {
      for (const mail of mails) {
        const place = { folder: path, role: this.#roleOf(folders, path, mail) };
        result = await work({
          ...mail,
          ...place,
          flags: flagsFrom(mail.flags),
          source: imapSource(client, mail),
          raw: () => wholeMail(client, mail.uid),
        });
      }
    });
    return result;
  }

  setFlag(refs: readonly MailRef[], flag: Flag, on: boolean): Promise<Flagged[]> {
    return setFlag(this.#session, refs, flag, on);
  }

  markReadUpTo(horizons: readonly Horizon[]): Promise<{ count: number; receipt: string }> {
    const watched = horizons.filter(({ folder }) => this.#watchers.some(({ path }) => path === folder));
    return markReadUpTo(this.#session, watched);
  }

  markUnreadAgain(receipt: string): Promise<void> {
    return markUnreadAgain(this.#session, receipt);
  }

  file(
    refs: readonly MailRef[],
    place: Place,
    how: "move" | "copy",
    onFiled: (filed: Filed) => void,
  ): Promise<void> {
    return fileMails(this.#session, refs, place, how, onFiled);
  }

  insert(raw: Buffer, filing: Filing): Promise<void> {
    return append(this.#session, raw, filing);
  }

  lookalikes(raw: Buffer, place: Place): Promise<MailRef[]> {
    return lookalikes(this.#session, raw, place);
  }

  thread(ref: MailRef): Promise<ListedMail[]> {
    return threadOf(this.#session, ref, this.#options.folders);
  }

  async folders(): Promise<{ name: string; unread: number }[]> {
    const folders = await this.#session.use((client) => client.list({ statusQuery: { unseen: true } }));
    return selectable(folders).map(({ path, status }) => ({ name: path, unread: status?.unseen ?? 0 }));
  }

  async quota(): Promise<{ used: number; limit: number } | undefined> {
    const [quota] = await this.#askWatchers(({ client, path }) => client.getQuota(path));
    const { usage = 0, limit = 0 } = (quota || undefined)?.storage ?? {};
    return limit > 0 ? { used: usage, limit } : undefined;
  }

  async send(envelope: Envelope, raw: Buffer): Promise<Sent> {
    const { smtp, saveSent } = this.#options;
    if (!smtp) throw new Problem(NO_SMTP);
    const rejected = await smtp.send(envelope, raw);
    try {
      if (saveSent ?? !savesSentMail(smtp.host))
        await this.insert(raw, { place: { name: "sent" }, flags: new Set(["seen"]), receivedAt: new Date() });
      return { rejected };
    } catch (error) {
      return { rejected, warning: `no copy was kept among the sent mail: ${messageOf(error)}` };
    }
  }

  #roleOf(folders: readonly Folder[], path: string, { isInInbox }: FetchedMail): string {
    return this.#options.folders.includes(isInInbox ? "INBOX" : path) ? "watched" : roleOf(folders, path);
  }

  /** One missing folder does not hide the others; with all of them down, the problem is thrown. */
  #askWatchers<T>(question: (folder: OpenFolder) => Promise<T>): Promise<T[]> {
    // Another process may be the one that watches.
    if (!this.#isWatching)
      return Promise.all(this.#options.folders.map((path) => this.#session.inFolder(path, question)));
    const working = this.#watchers.filter((watcher) => !watcher.problem);
    return Promise.all(
      (working.length > 0 ? working : this.#watchers).map((watcher) => watcher.ask(question)),
    );
  }
}
