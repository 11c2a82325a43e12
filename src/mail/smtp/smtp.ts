import { Readable } from "node:stream";
import type SMTPConnection from "nodemailer/lib/smtp-connection";
import type { Credentials } from "../../auth/credentials.js";
import { LoginGate, LoginRefused } from "../../auth/login-gate.js";
import type { Check } from "../../common/check.js";
import { networkProblem, timedOut } from "../../common/network.js";
import { fieldOf, Problem } from "../../common/problem.js";
import { withDeadline } from "../../common/timing.js";
import { excerpt } from "../../common/wording.js";
import { type Envelope, OutcomeUnknown } from "../mailbox.js";

/** A server may scan a mail before it answers. */
const SLOWEST_ANSWER_MS = 2 * 60_000;

export interface SmtpAccount {
  readonly url: string;
  readonly username: string;
  readonly credentials: Credentials;
  readonly timeoutMs: number;
}

/** Sends by nodemailer's connection, not its transport, which cannot tell a mail that may have gone from one that has not. */
export class Smtp {
  readonly host: string;
  readonly #account: SmtpAccount;
  readonly #gate: LoginGate;
  readonly #port: number;
  readonly #secure: boolean;
  readonly #server: string;

  constructor(account: SmtpAccount) {
    const { protocol, hostname, port } = new URL(account.url);
    this.host = hostname.replace(/^\[|\]$/g, "");
    this.#secure = protocol === "smtps:";
    this.#port = Number(port) || (this.#secure ? 465 : 587);
    this.#server = `the SMTP server ${hostname}:${this.#port}`;
    this.#account = account;
    this.#gate = new LoginGate(account.credentials);
  }

  check(): Check {
    return {
      what: "SMTP",
      url: this.#account.url,
      run: async (report) => {
        (await this.#connect()).close();
        report({ level: "ok", what: "SMTP", text: `logged in to ${this.#server} over verified TLS` });
      },
    };
  }

  /** Returns the recipients that were refused while others were not. */
  async send({ from, to }: Envelope, raw: Buffer): Promise<string[]> {
    const connection = await this.#connect();
    const message = Readable.from([raw], { objectMode: false });
    try {
      const envelope = { from, to: [...to], size: raw.length };
      return await step<string[]>(connection, (done) =>
        connection.send(envelope, message, (error, info) => done(error, info?.rejected ?? [])),
      );
    } catch (error) {
      const response = fieldOf(error, "response") ?? "";
      // 421 is the server going away, which says nothing of what it did with the mail.
      if (/^(?!421)[45]\d\d/.test(response))
        throw new Problem(`${this.#server} refused it (${excerpt(response)}).`);
      if (message.readableEnded)
        throw new OutcomeUnknown(`the link to ${this.#server} broke before it answered.`);
      throw networkProblem(error, this.#server);
    } finally {
      connection.close();
    }
  }

  #connect(): Promise<SMTPConnection> {
    return this.#gate.pass(async () => {
      const { username: user, credentials, timeoutMs } = this.#account;
      const [{ default: Connection }, { default: XOAuth2 }] = await Promise.all([
        import("nodemailer/lib/smtp-connection"),
        import("nodemailer/lib/xoauth2"),
      ]);
      const secret = await credentials.secret();
      const connection = new Connection({
        host: this.host,
        port: this.#port,
        secure: this.#secure,
        requireTLS: true,
        allowInternalNetworkInterfaces: true,
        socketTimeout: SLOWEST_ANSWER_MS,
      });
      const login =
        credentials.kind === "token"
          ? { user, oauth2: new XOAuth2({ user, accessToken: secret }) }
          : { user, pass: secret };
      const logIn = async (): Promise<void> => {
        await step(connection, (done) => connection.connect((error) => done(error, true)));
        await step(connection, (done) => connection.login(login, (error) => done(error, true)));
      };
      try {
        await withDeadline(logIn(), timeoutMs, () => timedOut(this.#server, timeoutMs));
        return connection;
      } catch (error) {
        connection.close();
        throw this.#loginProblem(error, secret);
      }
    });
  }

  #loginProblem(error: unknown, secret: string): Problem {
    const { username, credentials } = this.#account;
    const response = excerpt(fieldOf(error, "response") ?? "", secret);
    if (fieldOf(error, "command") === "STARTTLS") {
      return new Problem(
        `${this.#server} offers no STARTTLS, so no credential was sent. Use its smtps:// port.`,
      );
    }
    if (!/^(?:EAUTH|EOAUTH2)$/.test(fieldOf(error, "code") ?? "") || response.startsWith("4"))
      return networkProblem(error, this.#server);
    return new LoginRefused(
      `${this.#server} refused the ${credentials.kind} of ${username}${response && ` (${response})`}. Check that the account may send by SMTP.`,
    );
  }
}

/** The connection reports some failures to the callback, and others only as an event. */
function step<T>(
  connection: SMTPConnection,
  begin: (done: (error: unknown, result: T) => void) => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    connection.on("error", reject).once("end", () => reject(new Error("the connection was closed")));
    begin((error, result) => (error ? reject(error) : resolve(result)));
  });
}
