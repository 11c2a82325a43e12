import { Problem } from "../../common/problem.js";
import type { Flag, Flagged, Horizon } from "../mailbox.js";
import type { MailRef } from "../results.js";
import { withMails } from "./locate.js";
import { key } from "./search/criteria.js";
import { searchUids } from "./search/requests.js";
import { UidSet } from "./search/uid-set.js";
import type { ImapSession, OpenFolder } from "./session.js";
import { UNREAD } from "./tally.js";

const IMAP_FLAGS: ReadonlyMap<Flag, string> = new Map([
  ["seen", "\\Seen"],
  ["starred", "\\Flagged"],
  ["answered", "\\Answered"],
  ["forwarded", "$Forwarded"],
  ["claimed", "$Claimed"],
  ["done", "$Done"],
]);
/** Keeps a command line short even where every other mail is unread. */
const STORED_AT_ONCE = 900;

export function flagsFrom(names: ReadonlySet<string>): Set<Flag> {
  return new Set([...IMAP_FLAGS].flatMap(([flag, name]) => (names.has(name) ? flag : [])));
}

export function imapFlags(flags: ReadonlySet<Flag>): string[] {
  return [...flags].flatMap((flag) => IMAP_FLAGS.get(flag) ?? []);
}

export async function setFlag(
  session: ImapSession,
  refs: readonly MailRef[],
  flag: Flag,
  on: boolean,
): Promise<Flagged[]> {
  const name = IMAP_FLAGS.get(flag) ?? flag;
  const changed: Flagged[] = [];
  await withMails(session, refs, async (folder, mails) => {
    const uids = mails.map(({ uid }) => uid).join(",");
    await store(folder, uids, name, on);
    // A server may say OK to a flag that this account has no right to change.
    const after = await folder.client.fetchAll(uids, { flags: true }, { uid: true });
    if (after.some(({ uid, flags }) => mails.some((mail) => mail.uid === uid) && flags?.has(name) !== on))
      throw refused(folder);
    changed.push(...mails.map(({ ref, flags }) => ({ ref, was: flags.has(name) })));
  });
  return changed;
}

type Receipt = [path: string, epoch: string, uids: string][];

export async function markReadUpTo(
  session: ImapSession,
  horizons: readonly Horizon[],
): Promise<{ count: number; receipt: string }> {
  const receipt: Receipt = [];
  let count = 0;
  for (const { folder: path, epoch, mark } of horizons.filter((horizon) => horizon.mark > 0)) {
    await session.inFolder(path, async (folder) => {
      if (folder.uidValidity !== epoch) return;
      const unread = await searchUids(folder, key({ ...UNREAD, uid: `1:${mark}` }));
      await setSeen(folder, unread, true);
      count += unread.size;
      receipt.push([path, epoch, unread.toString()]);
    });
  }
  return { count, receipt: JSON.stringify(receipt) };
}

export async function markUnreadAgain(session: ImapSession, stored: string): Promise<void> {
  const receipt: Receipt = JSON.parse(stored);
  for (const [path, epoch, uids] of receipt) {
    await session.inFolder(path, async (folder) => {
      if (folder.uidValidity !== epoch)
        throw new Problem(`the mail server has renumbered "${path}" since then.`);
      await setSeen(folder, UidSet.parse(uids) ?? UidSet.of([]), false);
    });
  }
}

async function setSeen(folder: OpenFolder, uids: UidSet, on: boolean): Promise<void> {
  for (let left = uids; left.size > 0; left = left.without(left.highest(STORED_AT_ONCE))) {
    await store(folder, left.highest(STORED_AT_ONCE).toString(), "\\Seen", on);
  }
}

function refused({ path }: OpenFolder): Problem {
  return new Problem(`the mail server refused the change. "${path}" may be read-only for this account.`);
}

export async function store(folder: OpenFolder, uids: string, flag: string, on: boolean): Promise<void> {
  const { client } = folder;
  const options = { uid: true, silent: true };
  // Some servers say OK to a change in a read-only folder, and ignore it.
  const stored =
    client.mailbox &&
    !client.mailbox.readOnly &&
    (await (on
      ? client.messageFlagsAdd(uids, [flag], options)
      : client.messageFlagsRemove(uids, [flag], options)));
  if (!stored) throw refused(folder);
}
