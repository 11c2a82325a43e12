import { createHash } from "node:crypto";
import type { FetchMessageObject } from "imapflow";
import { Problem } from "../../common/problem.js";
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
  let messages = await fetchBeginnings(folder, uids);
  if (messages.some(hasBlanks)) {
    // A NOOP lets the server own up to what another client has expunged.
    await folder.client.noop();
    messages = await fetchBeginnings(folder, uids);
  }
  return messages.map((message) => fetchedMail(folder, mailbox, message)).sort((a, b) => a.uid - b.uid);
}

async function fetchBeginnings({ client }: OpenFolder, uids: string): Promise<FetchMessageObject[]> {
  const bodyParts = [
    { key: "HEADER", maxLength: HEADER_BYTES },
    { key: "TEXT", maxLength: BODY_SAMPLE_BYTES },
  ];
  const query = { flags: true, internalDate: true, size: true, labels: true, bodyParts };
  const messages = await client.fetchAll(uids, query, { uid: true });
  // A change of flags made elsewhere arrives as a FETCH response too, without a size.
  return messages.filter((message) => message.size !== undefined);
}

/** As for a mail that has just been expunged (RFC 2180 §4.1.3). imapflow gives `false` for NIL, whatever its types say. */
function hasBlanks(message: FetchMessageObject): boolean {
  return !headerOf(message).length || !message.bodyParts?.get("text");
}

function headerOf({ headers, bodyParts }: FetchMessageObject): Buffer {
  return headers ?? bodyParts?.get("header") ?? Buffer.alloc(0);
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
  const header = headerOf(message);
  if (!header)
    throw new Problem(
      "the mail server lists a mail that it does not hand over. If this lasts, see that server's log.",
    );
  // Not the Message-ID, which senders omit and reuse. The whole header holds each delivery's own trace.
  const identity = createHash("sha256")
    .update(`${size}\n`)
    .update(header)
    .update(bodyParts?.get("text") || "")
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
