import { createHash } from "node:crypto";
import type { FetchMessageObject } from "imapflow";
import { readHeadline } from "../../message/headline.js";
import type { ListedMail, MailRef } from "../results.js";
import { formatLocation } from "./location.js";
import { isGmail, type OpenFolder } from "./session.js";

/** Identities are stored, so these two may never change. */
const HEADER_BYTES = 256 * 1024;
const BODY_SAMPLE_BYTES = 1024;

export interface FetchedMail {
  readonly ref: MailRef;
  readonly sequence: number;
  readonly uid: number;
  readonly size: number;
  readonly header: Buffer;
  readonly receivedAt: Date;
  readonly flags: ReadonlySet<string>;
  /** At Gmail, where a mail is in several folders at once. */
  readonly gmailId?: string | undefined;
  readonly labels?: readonly string[] | undefined;
  readonly isInInbox?: boolean | undefined;
}

/** The headers and identity of the mails in a set of UIDs, in UID order. Marks nothing read. */
export async function fetchMails(folder: OpenFolder, mailbox: string, uids: string): Promise<FetchedMail[]> {
  const bodyParts = [
    { key: "HEADER", maxLength: HEADER_BYTES },
    { key: "TEXT", maxLength: BODY_SAMPLE_BYTES },
  ];
  const query = { flags: true, internalDate: true, size: true, labels: true, bodyParts };
  const messages = await folder.client.fetchAll(uids, query, { uid: true });
  // A change of flags made elsewhere arrives as a FETCH response too, without a size.
  return messages
    .filter((message) => message.size !== undefined)
    .map((message) => fetchedMail(folder, mailbox, message))
    .sort((a, b) => a.uid - b.uid);
}

/** In the order given, leaving out mail that is gone. */
export async function listMails(
  folder: OpenFolder,
  mailbox: string,
  uids: readonly number[],
): Promise<ListedMail[]> {
  if (uids.length === 0) return [];
  const fetched = await fetchMails(folder, mailbox, uids.join(","));
  const ordered = uids.flatMap((uid) => fetched.find((mail) => mail.uid === uid) ?? []);
  return Promise.all(ordered.map((mail) => listedMail(folder, mail)));
}

export async function listedMail(
  { path }: OpenFolder,
  { ref, header, receivedAt, flags }: FetchedMail,
): Promise<ListedMail> {
  return {
    ref,
    headline: await readHeadline(header),
    folder: path,
    receivedAt,
    seen: flags.has("\\Seen"),
    starred: flags.has("\\Flagged"),
  };
}

/** The highest UID in the folder, or 0. */
export async function lastUid({ client }: OpenFolder): Promise<number> {
  if (!client.mailbox || client.mailbox.exists === 0) return 0;
  const messages = await client.fetchAll("*", { uid: true }, { uid: true });
  return Math.max(0, ...messages.map((message) => message.uid ?? 0));
}

function fetchedMail(
  { client, path, uidValidity }: OpenFolder,
  mailbox: string,
  message: FetchMessageObject,
): FetchedMail {
  const { uid, size = 0, bodyParts } = message;
  const header = message.headers ?? bodyParts?.get("header") ?? Buffer.alloc(0);
  // Not the Message-ID, which senders omit and reuse. The whole header holds each delivery's own trace.
  const identity = createHash("sha256")
    .update(`${size}\n`)
    .update(header)
    .update(bodyParts?.get("text") ?? "")
    .digest("base64url")
    .slice(0, 24);
  const received = new Date(message.internalDate ?? Number.NaN);
  const gmailId = isGmail(client) ? message.emailId : undefined;
  return {
    gmailId,
    labels: message.labels && [...message.labels],
    isInInbox: message.labels?.has("\\Inbox"),
    ref: { mailbox, identity, location: formatLocation({ path, uidValidity, uid, size, gmailId }) },
    sequence: message.seq,
    uid,
    size,
    header,
    receivedAt: Number.isNaN(received.getTime()) ? new Date() : received,
    flags: message.flags ?? new Set(),
  };
}
