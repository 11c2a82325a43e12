import { Problem } from "../../common/problem.js";
import type { Flag, Horizon } from "../mailbox.js";
import type { MailRef } from "../results.js";
import { withMails } from "./locate.js";
import type { ImapSession, OpenFolder } from "./session.js";
import { tally, UNREAD } from "./tally.js";

const IMAP_FLAGS: Readonly<Record<Flag, string>> = { seen: "\\Seen" };

export async function setFlag(
  session: ImapSession,
  refs: readonly MailRef[],
  flag: Flag,
  on: boolean,
): Promise<MailRef[]> {
  const changed: MailRef[] = [];
  await withMails(session, refs, async (folder, mails) => {
    await store(folder, mails.map(({ uid }) => uid).join(","), IMAP_FLAGS[flag], on);
    changed.push(...mails.map(({ ref }) => ref));
  });
  return changed;
}

export async function markReadUpTo(session: ImapSession, horizons: readonly Horizon[]): Promise<number> {
  let marked = 0;
  for (const { folder: path, epoch, mark } of horizons.filter((horizon) => horizon.mark > 0)) {
    marked += await session.inFolder(path, async (folder) => {
      if (folder.uidValidity !== epoch) return 0;
      const { count, lowestUid } = await tally(folder, { ...UNREAD, uid: `1:${mark}` });
      if (lowestUid !== undefined) await store(folder, `${lowestUid}:${mark}`, IMAP_FLAGS.seen, true);
      return count;
    });
  }
  return marked;
}

async function store({ client, path }: OpenFolder, uids: string, flag: string, on: boolean): Promise<void> {
  const options = { uid: true, silent: true };
  // Some servers say OK to a change in a read-only folder, and ignore it.
  const stored =
    client.mailbox &&
    !client.mailbox.readOnly &&
    (await (on
      ? client.messageFlagsAdd(uids, [flag], options)
      : client.messageFlagsRemove(uids, [flag], options)));
  if (!stored)
    throw new Problem(`the mail server refused the change. "${path}" may be read-only for this account.`);
}
