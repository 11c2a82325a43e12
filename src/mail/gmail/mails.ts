// The API's messages as mail.
import { Problem } from "../../common/problem.js";
import { readHeadline } from "../../message/headline.js";
import type { MailSource, PartOutline, Slice } from "../../message/source.js";
import { sourceOfWire } from "../../message/split.js";
import type { PlacedMail } from "../mailbox.js";
import type { FiledLocalMail } from "../query/match.js";
import type { GmailApi, Message, Part } from "./api.js";
import type { Labels } from "./labels.js";

/** A larger mail is read part by part, so that its files are fetched only when asked for. */
const READ_WHOLE_BYTES = 1_000_000;
const AT_ONCE = 5;

export interface GmailMail extends FiledLocalMail, Omit<PlacedMail, "headline"> {
  readonly message: Message;
  raw(): Promise<Buffer>;
}

export class GmailMails {
  readonly api: GmailApi;
  readonly labels: Labels;
  readonly #mailbox: string;

  constructor(mailbox: string, api: GmailApi, labels: Labels) {
    this.#mailbox = mailbox;
    this.api = api;
    this.labels = labels;
  }

  /** In the order given, leaving out mail that is gone. */
  async fetch(ids: readonly string[]): Promise<GmailMail[]> {
    const mails: GmailMail[] = [];
    for (let at = 0; at < ids.length; at += AT_ONCE) {
      const messages = await Promise.all(
        ids.slice(at, at + AT_ONCE).map((id) => this.api.message(id, "metadata")),
      );
      mails.push(...messages.flatMap((message) => (message ? this.of(message) : [])));
    }
    return mails;
  }

  refOf(id: string): GmailMail["ref"] {
    return { mailbox: this.#mailbox, identity: `gmail ${id}`, location: id };
  }

  of(message: Message): GmailMail {
    const { id, labelIds, sizeEstimate: size, payload } = message;
    const { api, labels } = this;
    const header = headerOf(payload?.headers ?? []);
    let whole: Promise<Buffer> | undefined;
    const raw = (): Promise<Buffer> => {
      whole ??= api.message(id, "raw").then((found) => Buffer.from(present(found).raw, "base64url"));
      return whole;
    };
    async function open(): Promise<MailSource> {
      const isLarge = size > READ_WHOLE_BYTES && payload?.mimeType.startsWith("multipart/");
      const root = isLarge ? present(await api.message(id, "full")).payload : undefined;
      const held = async (): Promise<MailSource> => sourceOfWire(await raw());
      return root ? { size, header, ...byParts(root, held, (part) => api.attachment(id, part)) } : held();
    }
    return {
      ...labels.placeOf(labelIds),
      ref: this.refOf(id),
      message,
      header,
      size,
      receivedAt: new Date(message.internalDate),
      seen: !labelIds.includes("UNREAD"),
      starred: labelIds.includes("STARRED"),
      isIn: (name) => labels.holds(name, labelIds),
      raw,
      open,
    };
  }
}

export function listed(mails: readonly GmailMail[]): Promise<PlacedMail[]> {
  return Promise.all(
    mails.map(async ({ ref, header, folder, role, receivedAt, seen, starred }) => {
      return { ref, folder, role, receivedAt, seen, starred, headline: await readHeadline(header) };
    }),
  );
}

function present(message: Message | undefined): Message {
  if (!message) throw new Problem("That mail is no longer in the mailbox.");
  return message;
}

/** The API has undone the transfer encoding of each part. */
function headerOf(fields: Part["headers"]): Buffer {
  const kept = fields.filter(({ name }) => name.toLowerCase() !== "content-transfer-encoding");
  return Buffer.from(
    `${kept.map(({ name, value }) => `${name}: ${value.replace(/[\r\n]+/g, " ")}\r\n`).join("")}\r\n`,
  );
}

function byParts(
  root: Part,
  held: () => Promise<MailSource>,
  download: (attachmentId: string) => Promise<Buffer>,
): Omit<MailSource, "size" | "header"> {
  const parts = new Map<string, Part>();
  function outlineOf(part: Part, path: readonly number[]): PartOutline {
    const [section, type] = [path.join("."), part.mimeType.toLowerCase()];
    const children = type.startsWith("multipart/")
      ? part.parts.map((child, index) => outlineOf(child, [...path, index + 1]))
      : [];
    parts.set(section, part);
    return { section, type, size: part.body?.size ?? 0, children };
  }
  const outline = outlineOf(root, []);
  let last: { readonly section: string; readonly content: Promise<Buffer> } | undefined;

  async function readOne(slice: Slice): Promise<Buffer> {
    const { section, start, length } = slice;
    const part = section === "" ? undefined : parts.get(section.replace(/\.MIME$/, ""));
    if (part && section.endsWith(".MIME")) return headerOf(part.headers).subarray(start, start + length);
    if (!part?.body) return (await (await held()).read([slice]))[0] ?? Buffer.alloc(0);
    const { attachmentId, data = "" } = part.body;
    if (!attachmentId || length === 0) return Buffer.from(data, "base64url").subarray(start, start + length);
    if (last?.section !== section) last = { section, content: download(attachmentId) };
    return (await last.content).subarray(start, start + length);
  }

  return {
    outline: async () => outline,
    read: (slices) => Promise.all(slices.map(readOne)),
    enclosed: async (section) => (await held()).enclosed(section),
  };
}
