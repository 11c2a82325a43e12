import { type FetchMessageObject, ImapFlow } from "imapflow";
import { compose, deliver, type Mail } from "./mail.js";
import { HOST, PASSWORD } from "./names.js";
import type { Ports } from "./ports.js";
import type { Dovecot } from "./servers/dovecot.js";
import { eventually } from "./waiting.js";

async function mailsIn(imap: ImapFlow, folder: string): Promise<FetchMessageObject[]> {
  const { exists } = await imap.mailboxOpen(folder);
  return exists === 0 ? [] : imap.fetchAll("1:*", { uid: true, envelope: true, flags: true });
}

/** Finds the one mail with this subject, and leaves its folder open. */
async function find(imap: ImapFlow, subject: string, folder: string): Promise<FetchMessageObject> {
  const found = (await mailsIn(imap, folder)).filter((mail) => mail.envelope?.subject === subject);
  const [mail] = found;
  if (!mail || found.length > 1) throw new Error(`${folder} has ${found.length} mails called "${subject}".`);
  return mail;
}

/** One mail account, as its correspondents and its owner's other mail program reach it. */
export class Inbox {
  readonly password = PASSWORD;

  constructor(
    readonly address: string,
    private readonly ports: Ports,
    private readonly dovecot: Dovecot,
  ) {}

  /** Delivers by LMTP, in order. Returns when the server acknowledged the last, as `now()` tells time. */
  async receive(...mails: (Mail | Mail[])[]): Promise<number> {
    const composed = await Promise.all(mails.flat().map((mail) => compose(mail, this.address)));
    return deliver(this.ports.lmtp, this.address, composed);
  }

  /** Puts a mail straight into a folder. `date` is when it arrived, and its Date header unless it has one. */
  async append(
    folder: string,
    mail: Mail,
    { flags, date }: { flags?: string[]; date?: Date } = {},
  ): Promise<void> {
    const bytes = await compose(Buffer.isBuffer(mail) ? mail : { date, ...mail }, this.address);
    await this.#change((imap) => imap.append(folder, bytes, flags, date));
  }

  createFolder(folder: string): Promise<void> {
    return this.#change((imap) => imap.mailboxCreate(folder));
  }

  move(subject: string, folder: string, from = "INBOX"): Promise<void> {
    return this.#change(async (imap) => imap.messageMove((await find(imap, subject, from)).seq, folder));
  }

  setFlags(subject: string, flags: string[], folder = "INBOX"): Promise<void> {
    return this.#change(async (imap) => imap.messageFlagsSet((await find(imap, subject, folder)).seq, flags));
  }

  erase(subject: string, folder = "INBOX"): Promise<void> {
    return this.#change(async (imap) => imap.messageDelete((await find(imap, subject, folder)).seq));
  }

  /** Without \Recent, which tells only who looked first. */
  async flagsOf(subject: string, folder = "INBOX"): Promise<string[]> {
    const { flags = [] } = await this.withImap((imap) => find(imap, subject, folder));
    return [...flags].filter((flag) => flag !== "\\Recent");
  }

  /** Oldest first. */
  async subjectsIn(folder: string): Promise<string[]> {
    const mails = await this.withImap((imap) => mailsIn(imap, folder));
    return mails.map((mail) => mail.envelope?.subject ?? "");
  }

  /** As in a restore from backup: connections close, and INBOX has a new UIDVALIDITY and UIDs from 1. */
  async changeUidValidity(): Promise<void> {
    const uidValidity = (): Promise<bigint> =>
      this.withImap(async (imap) => (await imap.mailboxOpen("INBOX")).uidValidity);
    const before = await uidValidity();
    // A session that is still open may write the old numbers back.
    await eventually("Dovecot has a new UIDVALIDITY", async () => {
      this.dovecot.forgetUids(this.address);
      await this.dovecot.disconnect(this.address);
      return (await uidValidity()) !== before;
    });
  }

  /** A connection of its own, for whatever the methods above do not cover. */
  async withImap<T>(work: (imap: ImapFlow) => Promise<T>): Promise<T> {
    const imap = new ImapFlow({
      host: HOST,
      port: this.ports.imap,
      secure: false,
      doSTARTTLS: false,
      auth: { user: this.address, pass: this.password },
      disableAutoIdle: true,
      logger: false,
    });
    // The command under way is rejected with the same error.
    imap.on("error", () => {});
    try {
      await imap.connect();
      return await work(imap);
    } finally {
      imap.close();
    }
  }

  async #change(work: (imap: ImapFlow) => Promise<unknown>): Promise<void> {
    if (!(await this.withImap(work))) throw new Error(`Dovecot refused a change to ${this.address}.`);
  }
}
