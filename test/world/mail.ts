import { once } from "node:events";
import { connect } from "node:net";
import MailComposer from "nodemailer/lib/mail-composer";
import SMTPConnection from "nodemailer/lib/smtp-connection";
import { HOST } from "./names.js";
import { now } from "./waiting.js";

export interface MailFields {
  from?: string;
  to?: string;
  cc?: string;
  replyTo?: string;
  inReplyTo?: string;
  subject: string;
  text?: string;
  html?: string;
  date?: Date;
  messageId?: string;
  attachments?: { filename: string; content: string | Buffer; contentType?: string; cid?: string }[];
  headers?: Record<string, string>;
}

/** A mail to compose, or its exact bytes. */
export type Mail = MailFields | Buffer;

export async function compose(mail: Mail, to: string): Promise<Buffer> {
  if (Buffer.isBuffer(mail)) return mail;
  const text = mail.html === undefined ? "Hello." : undefined;
  const fields = { from: "Sam Sender <sam@sender.example>", to, text, newline: "windows", ...mail };
  return new MailComposer(fields).compile().build();
}

/** Delivers in order over one LMTP connection; returns the time of the last acknowledgement. */
export async function deliver(port: number, to: string, mails: Buffer[]): Promise<number> {
  // With Nagle's algorithm, each mail would wait 40 ms for an acknowledgement.
  const connection = connect({ host: HOST, port, noDelay: true });
  await once(connection, "connect");
  const lmtp = new SMTPConnection({ connection, name: "localhost", lmtp: true, ignoreTLS: true });
  let abort: (error: Error) => void = () => {};
  lmtp.on("error", (error: Error) => abort(error));
  const step = (begin: (done: (error?: Error | null) => void) => void): Promise<void> =>
    new Promise((resolve, reject) => {
      abort = reject;
      begin((error) => (error ? reject(error) : resolve()));
    });

  try {
    await step((done) => lmtp.connect(done));
    for (const mail of mails) await step((done) => lmtp.send({ from: "sam@sender.example", to }, mail, done));
    return now();
  } finally {
    lmtp.close();
  }
}
