import { createSecureContext } from "node:tls";
import { ImapFlow, type ImapFlowOptions, type MailboxObject } from "imapflow";
import { LoginGate, LoginRefused } from "../../auth/login-gate.js";
import { Crowd } from "../../common/crowd.js";
import { timedOut } from "../../common/network.js";
import { fieldOf, Problem } from "../../common/problem.js";
import { withDeadline } from "../../common/timing.js";
import type { SourceOptions } from "../source-options.js";
import { hungUp, imapProblem, refusalText, wentSilent } from "./errors.js";
import { wireLogger } from "./wire-log.js";

declare module "imapflow" {
  interface ImapFlow {
    run(command: "ID", info: ImapFlow["clientInfo"]): Promise<unknown>;
  }
}

/** RFC 5530 codes that say nothing against the credentials. */
const TEMPORARY = ["UNAVAILABLE", "INUSE", "LIMIT", "SERVERBUG", "OVERQUOTA"];

/** Thousands of logins at once would all time out. */
const LOGINS = new Crowd(16, 2_000);
/** One for all connections, as each would otherwise make its own. */
const TLS_CONTEXT = createSecureContext();

type Tuning = Pick<ImapFlowOptions, "autoIdleDelay" | "disableAutoIdle" | "socketTimeout">;

/** Opens an account's connections: TLS always, and one login at a time. */
export class Connector {
  /** As it is named in messages. */
  readonly server: string;
  /** Tells this account from any other that a mailbox's name might later be given to. */
  readonly accountId: string;
  readonly #account: SourceOptions;
  readonly #gate: LoginGate;
  readonly #address: ImapFlowOptions;
  #username: string;

  constructor(account: SourceOptions) {
    const { protocol, hostname, port } = new URL(account.url);
    const secure = protocol === "imaps:";
    const host = hostname.replace(/^\[|\]$/g, "");
    this.#address = { host, port: Number(port) || (secure ? 993 : 143), secure, doSTARTTLS: !secure };
    this.server = `the mail server ${hostname}:${this.#address.port}`;
    this.accountId = account.username.toLowerCase();
    this.#account = account;
    this.#username = account.username;
    this.#gate = new LoginGate(account.credentials);
  }

  connect(tuning: Tuning): Promise<ImapFlow> {
    return this.#gate.pass(() =>
      LOGINS.run(() => this.#logIn(this.#username, tuning)).catch(async (error: unknown) => {
        // iCloud knows some accounts only by the name before the @.
        const short = this.#username.replace(/@.*/, "");
        if (
          !(error instanceof LoginRefused) ||
          this.#address.host !== "imap.mail.me.com" ||
          short === this.#username
        )
          throw error;
        const client = await this.#logIn(short, tuning);
        this.#username = short;
        return client;
      }),
    );
  }

  async #logIn(username: string, tuning: Tuning): Promise<ImapFlow> {
    const { credentials, timeoutMs, log } = this.#account;
    const secret = await credentials.secret();
    const client = new ImapFlow({
      ...this.#address,
      ...tuning,
      tls: { secureContext: TLS_CONTEXT },
      auth: {
        user: username,
        ...(credentials.kind === "token" ? { accessToken: secret } : { pass: secret }),
      },
      // Past the deadline below, which words the failure better.
      connectionTimeout: timeoutMs + 1_000,
      greetingTimeout: timeoutMs + 1_000,
      // It costs about 350 kB a connection, and little is ever fetched.
      disableCompression: true,
      logger: log.isLevelEnabled("debug") && wireLogger(log),
    });
    // "close" follows every error, and an unheard one would end the process.
    client.on("error", () => undefined);
    try {
      await withDeadline(client.connect(), timeoutMs, () => timedOut(this.server, timeoutMs));
      return client;
    } catch (error) {
      client.close();
      throw this.#loginProblem(error, secret);
    }
  }

  /** Proves that the link is alive, and brings the selected folder up to date. */
  async ping(client: ImapFlow): Promise<void> {
    await withDeadline(client.noop(), this.#account.timeoutMs, () => wentSilent(this.server));
    if (!client.usable) throw hungUp(this.server);
  }

  async select(client: ImapFlow, path: string, readOnly: boolean, mayRetry = true): Promise<MailboxObject> {
    try {
      return await client.mailboxOpen(path, { readOnly });
    } catch (error) {
      // 163.com and 126.com open no folder until ID has been sent after the login.
      if (mayRetry && /unsafe login/i.test(refusalText(error) ?? "")) {
        await client.run("ID", client.clientInfo);
        return this.select(client, path, readOnly, false);
      }
      if (!(error instanceof Error && "mailboxMissing" in error)) throw error;
      throw new Problem(`there is no folder "${path}". Create it, or correct its name.`, {
        needsPerson: true,
      });
    }
  }

  #loginProblem(error: unknown, secret: string): Problem {
    const { server } = this;
    if (!(error instanceof Error)) return imapProblem(error, server);
    if ("tlsFailed" in error && fieldOf(error, "code") === undefined) {
      return new Problem(
        `${server} offers no STARTTLS, so no credential was sent. Turn TLS on there, or use its imaps:// port.`,
      );
    }
    if (!("authenticationFailed" in error)) return imapProblem(error, server);
    const { username, credentials } = this.#account;
    const refusal = refusalText(error, secret);
    // imapflow calls it a failed login also when the link broke in the middle of one.
    if (refusal === undefined && fieldOf(error, "code") !== undefined) return imapProblem(error, server);
    if (TEMPORARY.includes(fieldOf(error, "serverResponseCode") ?? "")) {
      return new Problem(`${server} takes no logins for now (${refusal}). If this lasts, see its log.`);
    }
    const remedy = credentials.renewable
      ? "Check that the sign-in is that account's, and that IMAP is turned on for it."
      : `Correct the mailbox's ${credentials.key} and restart.`;
    return new LoginRefused(
      `${server} refused the ${credentials.kind} of ${username} (${refusal ?? error.message}). ${remedy}`,
    );
  }
}
