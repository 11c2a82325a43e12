import type { ListResponse } from "imapflow";
import { Problem } from "../../common/problem.js";
import { findFolder, folderWithRole, roleNamed, roleOf } from "../folders.js";
import type { Filed, Place } from "../mailbox.js";
import type { MailRef } from "../results.js";
import { store } from "./flags.js";
import type { FetchedMail } from "./listing.js";
import { withMails } from "./locate.js";
import { formatLocation } from "./location.js";
import { type ImapSession, isGmail, type OpenFolder } from "./session.js";

const BY_UID = { uid: true };
const USUAL_NAMES = new Map(
  Object.entries({ archive: "Archive", trash: "Trash", spam: "Junk", sent: "Sent" }),
);

/** A special folder that the account lacks is created, as mail programs do. */
export async function resolvePlace(
  session: ImapSession,
  place: Place,
  { mayCreate = true } = {},
): Promise<ListResponse> {
  const folders = await session.folders();
  if ("path" in place)
    return (
      folders.find(({ path }) => path === place.path) ?? findFolder(folders, session.mailbox, place.path)
    );
  const role = roleNamed(place.name);
  const usualName = USUAL_NAMES.get(role ?? "");
  if (!role || !usualName || !mayCreate) return findFolder(folders, session.mailbox, place.name);
  const existing = folderWithRole(folders, role);
  if (existing) return existing;
  const { path } = await session.use(async (client) => {
    const all = role === "archive" && isGmail(client) && folderWithRole(folders, "all");
    return all || client.mailboxCreate(usualName);
  });
  return resolvePlace(session, { path });
}

/** `onFiled` hears of each folder's mails as they are done, so that a later refusal hides no earlier success. */
export async function fileMails(
  session: ImapSession,
  refs: readonly MailRef[],
  place: Place,
  how: "move" | "copy",
  onFiled: (filed: Filed) => void,
): Promise<void> {
  const { path: to } = await resolvePlace(session, place);
  const folders = await session.folders();
  await withMails(session, refs, async (folder, mails) => {
    const isDiscarded = ["trash", "spam"].includes(roleOf(folders, to));
    if (how === "move" && isGmail(folder.client) && roleOf(folders, folder.path) === "all" && !isDiscarded) {
      return relabel(folder, mails, to, onFiled);
    }
    const isThere = folder.path === to;
    const copies = isThere ? undefined : await (how === "move" ? move : copy)(folder, mails, to);
    for (const { ref, uid, size, gmailId } of mails) {
      const location = formatLocation({
        path: to,
        size,
        gmailId,
        uidValidity: String(copies?.uidValidity ?? ""),
        uid: copies?.uidMap?.get(uid) ?? 0,
      });
      onFiled({ ref: isThere || how === "copy" ? ref : { ...ref, location }, from: folder.path, to });
    }
  });
}

/** Gmail's All Mail keeps every mail, so a move from there changes only labels. */
async function relabel(
  all: OpenFolder,
  mails: readonly FetchedMail[],
  to: string,
  onFiled: (filed: Filed) => void,
): Promise<void> {
  if (to !== all.path) await copy(all, mails, to);
  const leaving = to === "INBOX" ? [] : mails.filter(({ isInInbox }) => isInInbox);
  if (
    leaving.length > 0 &&
    !(await all.client.messageFlagsRemove(uidsOf(leaving), ["\\Inbox"], { ...BY_UID, useLabels: true }))
  ) {
    throw new Problem("Gmail would not take the mail out of the inbox. Try again.");
  }
  for (const { ref, isInInbox } of mails) onFiled({ ref, from: isInInbox ? "INBOX" : all.path, to });
}

interface Copies {
  readonly uidValidity?: bigint | undefined;
  readonly uidMap?: Map<number, number> | undefined;
}

function uidsOf(mails: readonly FetchedMail[]): string {
  return mails.map(({ uid }) => uid).join(",");
}

async function move(folder: OpenFolder, mails: readonly FetchedMail[], to: string): Promise<Copies> {
  const { client, path } = folder;
  const has = (name: string): boolean => client.capabilities.has(name) || client.enabled.has("IMAP4REV2");
  const allowed =
    client.mailbox && !client.mailbox.readOnly && client.mailbox.permanentFlags?.has("\\Deleted") !== false;
  if (!allowed)
    throw new Problem(`"${path}" is read-only for this account, so mail can only be copied from it.`);
  const moved = has("MOVE") && (await client.messageMove(uidsOf(mails), to, BY_UID));
  if (moved) return moved;
  // What an expunge does at Gmail is the user's setting, and may be to destroy the mail.
  if (isGmail(client)) throw refused(to);
  const copies = await copy(folder, mails, to);
  await store(folder, uidsOf(mails), "\\Deleted", true).catch(() => {
    throw new Problem(`the mail was copied to "${to}", but the server would not take it out of "${path}".`);
  });
  // A plain EXPUNGE would also erase what other programs have flagged, so without UIDPLUS the flag must do.
  if (has("UIDPLUS")) await client.messageDelete(uidsOf(mails), BY_UID);
  return copies;
}

async function copy({ client }: OpenFolder, mails: readonly FetchedMail[], to: string): Promise<Copies> {
  const copied = await client.messageCopy(uidsOf(mails), to, BY_UID);
  if (copied) return copied;
  // Exchange refuses COPY between a mailbox and its public folders.
  const uidMap = new Map<number, number>();
  let uidValidity: bigint | undefined;
  for (const { uid, flags, receivedAt } of mails) {
    const { source } = (await client.fetchOne(String(uid), { source: true }, BY_UID)) || {};
    const kept = [...flags].filter((flag) => flag !== "\\Recent");
    const appended = source && (await client.append(to, source, kept, receivedAt));
    if (!appended) throw refused(to);
    uidValidity = appended.uidValidity;
    uidMap.set(uid, appended.uid ?? 0);
  }
  return { uidValidity, uidMap };
}

export function refused(path: string): Problem {
  return new Problem(
    `the mail server would not put the mail in "${path}". Check that folder's rights, and the quota.`,
  );
}
