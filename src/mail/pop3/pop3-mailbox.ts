import { LoginGate } from "../../auth/login-gate.js";
import type { Check } from "../../common/check.js";
import { Problem } from "../../common/problem.js";
import { Queue } from "../../common/queue.js";
import { readHeadline } from "../../message/headline.js";
import { sourceOfWire } from "../../message/split.js";
import { LimitedMailbox } from "../limited-mailbox.js";
import type { Ability, Envelope, Mailbox, Matcher, OpenedMail, PlacedMail, Sent, Sink } from "../mailbox.js";
import { poll } from "../poll.js";
import { localMatcher } from "../query/match.js";
import type { MailRef, Results } from "../results.js";
import { NO_SMTP, type SourceOptions } from "../source-options.js";
import { Pop3Connection } from "./connection.js";
import { Maildrop } from "./maildrop.js";
import { catchUp, FOLDER } from "./watch.js";

const LACKS: Partial<Record<Ability, string>> = {
  search: "POP3 has no search. That needs IMAP.",
  flags: "POP3 keeps no marks such as read or starred. That needs IMAP.",
  folders: "POP3 has no folders. That needs IMAP.",
  threads: "POP3 cannot find a mail's thread. That needs IMAP.",
  insert: "POP3 cannot store mail. That needs IMAP.",
};

/** A server locks the mailbox for each session, so sessions are short and take turns. */
export class Pop3Mailbox extends LimitedMailbox implements Mailbox {
  readonly name: string;
  readonly #options: SourceOptions;
  readonly #gate: LoginGate;
  readonly #sessions = new Queue();

  constructor(options: SourceOptions) {
    super();
    this.name = options.name;
    this.#options = options;
    this.#gate = new LoginGate(options.credentials);
  }

  whyNot(ability: Ability): string | undefined {
    return ability === "send" && !this.#options.smtp ? NO_SMTP : LACKS[ability];
  }

  checks(): Check[] {
    const { url, smtp } = this.#options;
    const run: Check["run"] = (report) =>
      this.#inSession(async ({ numbers }, connection) => {
        report({
          level: "ok",
          what: "POP3",
          text: `logged in to ${connection.server} over verified TLS; it holds ${numbers.size}`,
        });
        if (numbers.size > 0 && !(await connection.top(1, 0)))
          throw new Problem("the server lacks TOP, which Mailbell needs. Use IMAP.");
      });
    return [{ what: "POP3", url, run }, ...(smtp ? [smtp.check()] : [])];
  }

  watch(sink: Sink, signal: AbortSignal): Promise<void> {
    const look = (): Promise<void> => this.#inSession((drop) => catchUp(drop, sink, this.#options));
    return poll(look, this.#options.pollMs, sink.report, signal);
  }

  unreadCount(): Promise<number> {
    return this.#inSession(async ({ numbers }) => numbers.size);
  }

  async unread(): Promise<Results> {
    let left = await this.#inSession(async ({ numbers }) => [...numbers.keys()].reverse());
    return {
      total: left.length,
      notes: ["POP3 does not tell what has been read, so all of its mail is listed."],
      take: async (count) => {
        const mails = await this.#listed(left.slice(0, count));
        left = left.slice(count);
        return mails;
      },
    };
  }

  list(refs: readonly MailRef[]): Promise<PlacedMail[]> {
    return this.#listed(refs.map(({ location }) => location));
  }

  matcher(refs: readonly MailRef[]): Matcher {
    return (query) =>
      this.#inSession((drop) => localMatcher(() => drop.mails(refs.map(({ location }) => location)))(query));
  }

  override async read<T>(ref: MailRef, work: (mail: OpenedMail) => Promise<T>): Promise<T | undefined> {
    const found = await this.#inSession(async (drop) => {
      const [mail] = await drop.mails([ref.location]);
      return mail?.ref.identity === ref.identity
        ? { receivedAt: mail.receivedAt, bytes: await mail.raw() }
        : undefined;
    });
    if (!found) return undefined;
    const { receivedAt, bytes } = found;
    return work({
      ref,
      receivedAt,
      source: sourceOfWire(bytes),
      raw: async () => bytes,
      flags: new Set(),
      folder: FOLDER,
      role: "watched",
    });
  }

  override async send(envelope: Envelope, raw: Buffer): Promise<Sent> {
    const { smtp } = this.#options;
    return smtp ? { rejected: await smtp.send(envelope, raw) } : this.refuse("send");
  }

  async #listed(ids: readonly string[]): Promise<PlacedMail[]> {
    const mails = ids.length > 0 ? await this.#inSession((drop) => drop.mails(ids)) : [];
    return Promise.all(
      mails.map(async ({ ref, header, receivedAt, seen, starred }) => {
        return {
          ref,
          receivedAt,
          seen,
          starred,
          headline: await readHeadline(header),
          folder: FOLDER,
          role: "watched",
        };
      }),
    );
  }

  #inSession<T>(work: (drop: Maildrop, connection: Pop3Connection) => Promise<T>): Promise<T> {
    return this.#sessions.run(async () => {
      const connection = await this.#gate.pass(() => Pop3Connection.open(this.#options));
      try {
        return await work(await Maildrop.of(this.name, connection), connection);
      } finally {
        await connection.close();
      }
    });
  }
}
