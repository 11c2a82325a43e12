import type { Flag, Horizon, Mailbox, OpenedMail, Sink } from "../mailbox.js";
import type { Query } from "../query/query.js";
import type { MailRef, Results } from "../results.js";
import { CommandSession } from "./command-session.js";
import { Connector, type ImapAccount } from "./connector.js";
import { markReadUpTo, setFlag } from "./flags.js";
import { FolderReader } from "./folder-reader.js";
import { FolderWatcher, type WatchTiming } from "./folder-watcher.js";
import { lastUid } from "./listing.js";
import { withMails } from "./locate.js";
import { searchImap } from "./search/search.js";
import type { OpenFolder } from "./session.js";
import { imapSource } from "./source.js";
import { tally, UNREAD } from "./tally.js";

export interface ImapOptions extends ImapAccount, WatchTiming {
  readonly name: string;
  readonly folders: readonly string[];
}

export class ImapMailbox implements Mailbox {
  readonly name: string;
  readonly #connector: Connector;
  readonly #session: CommandSession;
  readonly #watchers: readonly FolderWatcher[];

  constructor(options: ImapOptions) {
    this.name = options.name;
    this.#connector = new Connector(options);
    this.#session = new CommandSession(options.name, this.#connector, options.folders[0]);
    this.#watchers = options.folders.map((path) => new FolderWatcher(path, this.#connector, options));
  }

  async watch(sink: Sink, signal: AbortSignal): Promise<void> {
    const watchers = this.#watchers;
    const report = (): void => {
      if (watchers.every((watcher) => watcher.hasReported)) {
        sink.report(watchers.find((watcher) => watcher.problem)?.problem);
      }
    };
    const reader = (): FolderReader => new FolderReader(this.name, this.#connector.accountId, sink);
    await Promise.all(watchers.map((watcher) => watcher.run(reader(), report, signal)));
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

  search(query: Query): Promise<Results> {
    return searchImap(
      this.#session,
      query,
      this.#watchers.map(({ path }) => path),
    );
  }

  async read<T>(ref: MailRef, work: (mail: OpenedMail) => Promise<T>): Promise<T | undefined> {
    let result: T | undefined;
    await withMails(this.#session, [ref], async ({ client }, mails) => {
      for (const mail of mails) result = await work({ ...mail, source: imapSource(client, mail) });
    });
    return result;
  }

  setFlag(refs: readonly MailRef[], flag: Flag, on: boolean): Promise<MailRef[]> {
    return setFlag(this.#session, refs, flag, on);
  }

  markReadUpTo(horizons: readonly Horizon[]): Promise<number> {
    const watched = horizons.filter(({ folder }) => this.#watchers.some(({ path }) => path === folder));
    return markReadUpTo(this.#session, watched);
  }

  /** One missing folder does not hide the others; with all of them down, the problem is thrown. */
  #askWatchers<T>(question: (folder: OpenFolder) => Promise<T>): Promise<T[]> {
    const working = this.#watchers.filter((watcher) => !watcher.problem);
    return Promise.all(
      (working.length > 0 ? working : this.#watchers).map((watcher) => watcher.ask(question)),
    );
  }
}
