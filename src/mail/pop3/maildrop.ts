// The mail of one POP3 session.

import { createHash } from "node:crypto";
import { Problem } from "../../common/problem.js";
import { parseMailDate } from "../../message/date.js";
import { Header } from "../../message/header.js";
import type { MailSource } from "../../message/source.js";
import { sourceOfWire } from "../../message/split.js";
import { summarize } from "../../message/summarize.js";
import type { Summary } from "../../message/summary.js";
import type { FiledLocalMail } from "../query/match.js";
import type { Pop3Connection } from "./connection.js";

/** Identities are stored, so this may never change. */
const IDENTITY_LINES = 20;
/** About 150 kB. */
const PREVIEW_LINES = 2_000;
const UNREADABLE = Buffer.from("Subject: (the mail server could not hand this mail over)\r\n\r\n");

export interface Pop3Mail extends FiledLocalMail {
  raw(): Promise<Buffer>;
  preview(): Promise<Summary>;
  /** When its own server took it; unknown for mail that was filed there. */
  readonly deliveredAt: number | undefined;
}

function columns(listing: Buffer): [number: number, value: string][] {
  return [...listing.toString("latin1").matchAll(/^(\d+) +(\S+)/gm)].map(([, number, value = ""]) => [
    Number(number),
    value,
  ]);
}

export class Maildrop {
  /** Each mail's number in this session by its UIDL, oldest first. */
  readonly numbers: ReadonlyMap<string, number>;
  readonly #mailbox: string;
  readonly #connection: Pop3Connection;
  #sizes: Map<number, string> | undefined;

  private constructor(mailbox: string, connection: Pop3Connection, numbers: Map<string, number>) {
    this.#mailbox = mailbox;
    this.#connection = connection;
    this.numbers = numbers;
  }

  static async of(mailbox: string, connection: Pop3Connection): Promise<Maildrop> {
    const listed = columns(await connection.fetch("UIDL"));
    return new Maildrop(mailbox, connection, new Map(listed.map(([number, id]) => [id, number])));
  }

  /** In the order given, leaving out mail that is gone. */
  async mails(ids: readonly string[]): Promise<Pop3Mail[]> {
    const mails = [];
    for (const id of ids) {
      const number = this.numbers.get(id);
      if (number) mails.push(await this.#mail(id, number));
    }
    return mails;
  }

  async #mail(location: string, number: number): Promise<Pop3Mail> {
    const connection = this.#connection;
    this.#sizes ??= new Map(columns(await connection.fetch("LIST")));
    const size = Number(this.#sizes.get(number) ?? 0);
    const start = await connection.top(number, IDENTITY_LINES);
    // By content, so that a server which changes its UIDLs announces nothing again.
    const identity = createHash("sha256")
      .update(`${size}\n`)
      .update(start ?? location)
      .digest("base64url")
      .slice(0, 24);
    const { header } = sourceOfWire(start ?? UNREADABLE);
    const fields = new Header(header);
    const deliveredAt = parseMailDate(fields.text("received").split(";").at(-1) ?? "");
    async function raw(): Promise<Buffer> {
      const whole = await connection.top(number, size + 1);
      if (!whole) throw new Problem(`${connection.server} would not hand that mail over.`);
      return whole;
    }
    return {
      ref: { mailbox: this.#mailbox, identity, location },
      header,
      size,
      deliveredAt,
      receivedAt: new Date(deliveredAt ?? parseMailDate(fields.text("date")) ?? Date.now()),
      seen: false,
      starred: false,
      raw,
      open: async (): Promise<MailSource> => sourceOfWire(await raw()),
      preview: async () => previewOf((await connection.top(number, PREVIEW_LINES)) ?? UNREADABLE, size),
    };
  }
}

/** What lies past the preview is put down to the last file that it shows. */
async function previewOf(start: Buffer, size: number): Promise<Summary> {
  const summary = await summarize(sourceOfWire(start), "preview");
  const last = summary.attachments.at(-1);
  const isCut = start.toString("latin1").split("\n").length > PREVIEW_LINES && start.length < size;
  if (!isCut || !last) return summary;
  const whole = {
    ...last,
    size: Math.round(last.size + ((size - start.length) * 57) / 78),
    estimated: true,
  } as const;
  return { ...summary, attachments: summary.attachments.with(-1, whole) };
}
