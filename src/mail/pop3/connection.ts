// RFC 1939, with STLS (RFC 2595) and XOAUTH2 (RFC 5034).
import { once } from "node:events";
import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { LoginRefused } from "../../auth/login-gate.js";
import { networkProblem, timedOut } from "../../common/network.js";
import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import type { SourceOptions } from "../source-options.js";
import { type Reply, ReplyReader } from "./replies.js";

/** RFC 2449 and RFC 3206 codes that say nothing against the credentials. */
const TEMPORARY = /\[(?:IN-USE|LOGIN-DELAY|SYS\/)/;

/** One session. It has no way to send DELE. */
export class Pop3Connection {
  readonly server: string;
  readonly #timeoutMs: number;
  #socket: Socket;
  #replies = new ReplyReader();
  #failure: Problem | undefined;
  #wake = (): void => undefined;

  private constructor(socket: Socket, server: string, timeoutMs: number) {
    this.server = server;
    this.#timeoutMs = timeoutMs;
    this.#socket = this.#adopt(socket);
  }

  static async open({ url, username, credentials, timeoutMs }: SourceOptions): Promise<Pop3Connection> {
    const { protocol, hostname, port: given } = new URL(url);
    const [host, isDirect] = [hostname.replace(/^\[|\]$/g, ""), protocol === "pop3s:"];
    const port = Number(given) || (isDirect ? 995 : 110);
    const tls = { host, servername: isIP(host) ? undefined : host };
    const secret = await credentials.secret();
    const socket = isDirect ? connectTls({ ...tls, port }) : connect({ host, port });
    const connection = new Pop3Connection(socket, `the mail server ${hostname}:${port}`, timeoutMs);
    try {
      connection.#require(await connection.#reply(false));
      if (!isDirect) await connection.#startTls(tls);
      await connection.#logIn(username, secret, credentials);
      return connection;
    } catch (error) {
      connection.#socket.destroy();
      throw networkProblem(error, connection.server);
    }
  }

  /** The lines of a reply that has several. */
  async fetch(command: "UIDL" | "LIST"): Promise<Buffer> {
    return this.#require(await this.#ask(command, true));
  }

  /** TOP, unlike RETR, leaves a mail unread. Undefined if the server will not hand it over. */
  async top(number: number, lines: number): Promise<Buffer | undefined> {
    const reply = await this.#ask(`TOP ${number} ${lines}`, true);
    return reply.isOk ? reply.content : undefined;
  }

  async close(): Promise<void> {
    await this.#ask("QUIT").catch(() => undefined);
    this.#socket.destroy();
  }

  async #startTls(options: { host: string; servername: string | undefined }): Promise<void> {
    if (!(await this.#ask("STLS")).isOk) {
      throw new Problem(
        `${this.server} offers no STLS, so no credential was sent. Turn TLS on there, or use its pop3s:// port.`,
      );
    }
    // Whatever came before the handshake is not to be believed after it.
    this.#replies = new ReplyReader();
    this.#socket = this.#adopt(
      connectTls({ ...options, socket: this.#socket.removeAllListeners("data").setTimeout(0) }),
    );
    await once(this.#socket.setTimeout(this.#timeoutMs), "secureConnect");
  }

  async #logIn(username: string, secret: string, { kind, key }: SourceOptions["credentials"]): Promise<void> {
    const token = Buffer.from(`user=${username}\x01auth=Bearer ${secret}\x01\x01`).toString("base64");
    let reply = await this.#ask(kind === "token" ? "AUTH XOAUTH2" : `USER ${username}`);
    if (reply.isOk) reply = await this.#ask(kind === "token" ? token : `PASS ${secret}`);
    // A refused token is explained in a challenge, which must be answered.
    if (reply.isOk && !reply.status.startsWith("+OK")) reply = await this.#ask("");
    if (reply.isOk) return;
    const reason = excerpt(reply.status.replaceAll(token, "***"), secret);
    if (TEMPORARY.test(reason)) throw new Problem(`${this.server} takes no logins for now (${reason}).`);
    throw new LoginRefused(
      `${this.server} refused the ${kind} of ${username} (${reason}). Check the mailbox's ${key}, and that POP3 is turned on for it.`,
    );
  }

  #adopt(socket: Socket): Socket {
    const fail = (error: unknown): void => {
      this.#failure ??= networkProblem(error, this.server);
      this.#wake();
    };
    socket.setNoDelay(true).on("error", fail);
    socket.on("timeout", () => socket.destroy(timedOut(this.server, this.#timeoutMs)));
    socket.on("close", () =>
      fail(new Problem(`${this.server} closed the connection. If this lasts, see that server's log.`)),
    );
    return socket.on("data", (chunk: Buffer) => {
      this.#replies.push(chunk);
      this.#wake();
    });
  }

  #ask(command: string, isLong = false): Promise<Reply> {
    this.#socket.write(`${command}\r\n`);
    return this.#reply(isLong);
  }

  async #reply(isLong: boolean): Promise<Reply> {
    this.#socket.setTimeout(this.#timeoutMs);
    for (;;) {
      const reply = this.#replies.take(isLong);
      if (reply) {
        this.#socket.setTimeout(0);
        return reply;
      }
      if (this.#failure) throw this.#failure;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  #require({ isOk, status, content }: Reply): Buffer {
    if (!isOk) throw new Problem(`${this.server} refused a request (${excerpt(status)}).`);
    return content;
  }
}
