import { buffer } from "node:stream/consumers";
import { type ParsedMail, simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { HOST } from "./names.js";
import { Changes } from "./waiting.js";

export interface Relayed {
  from: string;
  to: string[];
  raw: Buffer;
  mail: ParsedMail;
}

/**
 * The outside world, behind Dovecot's submission service. It keeps what it is given and passes nothing on.
 * It refuses any recipient called "refused", and never answers a mail to one called "silent".
 */
export class Relay {
  readonly #mails: Relayed[] = [];
  readonly #changes = new Changes();
  readonly #server = new SMTPServer({
    disabledCommands: ["AUTH", "STARTTLS"],
    disableReverseLookup: true,
    closeTimeout: 1,
    onRcptTo: ({ address }, _session, done) =>
      done(address.startsWith("refused@") ? new Error("No such user") : undefined),
    onData: async (stream, { envelope }, done) => {
      const raw = await buffer(stream);
      const to = envelope.rcptTo.map(({ address }) => address);
      this.#mails.push({
        from: envelope.mailFrom ? envelope.mailFrom.address : "",
        to,
        raw,
        mail: await simpleParser(raw),
      });
      this.#changes.notify();
      if (!to[0]?.startsWith("silent@")) done();
    },
  });

  constructor(private readonly port: number) {
    this.#server.on("error", () => {});
  }

  start(): Promise<void> {
    return new Promise((resolve) => this.#server.listen(this.port, HOST, resolve));
  }

  stop(): void {
    this.#server.close();
  }

  sentBy(address: string): Relayed[] {
    return this.#mails.filter(({ from }) => from === address);
  }

  /** Waits for an account's first, second or later mail. */
  nth(address: string, position: number): Promise<Relayed> {
    return this.#changes.until(
      () => this.sentBy(address)[position - 1],
      () => `${address} has sent fewer than ${position} mails.`,
    );
  }
}
