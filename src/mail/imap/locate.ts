import { Problem } from "../../common/problem.js";
import type { MailRef } from "../results.js";
import { type FetchedMail, fetchMails } from "./listing.js";
import { type Location, parseLocation } from "./location.js";
import type { ImapSession, OpenFolder } from "./session.js";

/** Bounds on the hunt for a mail that has moved. */
const MOST_FOLDERS = 100;
const MOST_CANDIDATES = 500;

type Work = (folder: OpenFolder, mails: readonly FetchedMail[]) => Promise<void>;

/**
 * Runs `work` on the mails, folder by folder, wherever they are now. A UID alone is never trusted:
 * the mail found there must have the same identity. Mail that is gone is passed over.
 */
export async function withMails(session: ImapSession, refs: readonly MailRef[], work: Work): Promise<void> {
  const wanted = new Map(refs.map((ref) => [ref.identity, parseLocation(ref.location)]));
  async function visit(path: string, candidates: (folder: OpenFolder) => Promise<number[]>): Promise<void> {
    await session.inFolder(path, async (folder) => {
      const uids = await candidates(folder);
      if (uids.length === 0) return;
      const fetched = await fetchMails(folder, session.mailbox, uids.join(","));
      const mails = fetched.filter(
        (mail) => !mail.flags.has("\\Deleted") && wanted.delete(mail.ref.identity),
      );
      if (mails.length > 0) await work(folder, mails);
    });
  }

  const folders = (await session.folders()).filter(({ flags }) => !flags.has("\\Noselect"));
  const lastSeenIn = new Set([...wanted.values()].map(({ path }) => path));
  const usual = folders.filter(({ path }) => lastSeenIn.has(path));
  for (const { path } of usual) {
    await visit(path, async ({ uidValidity }) =>
      [...wanted.values()]
        .filter((at) => at.path === path && at.uidValidity === uidValidity && at.uid > 0)
        .map((at) => at.uid),
    );
  }
  // imapflow lists the inbox and the special folders first, which is where mail usually goes.
  for (const { path } of [...new Set([...usual, ...folders])].slice(0, MOST_FOLDERS)) {
    if (wanted.size === 0) return;
    await visit(path, (folder) => candidatesIn(folder, [...wanted.values()]));
  }
}

/** Size is the one thing that every mail has, keeps, and can be searched by. Gmail's id is surer. */
async function candidatesIn({ client, path }: OpenFolder, wanted: readonly Location[]): Promise<number[]> {
  const or = wanted
    .filter(({ size }) => size > 1)
    .flatMap(({ size, gmailId }) => [
      { larger: size - 1, smaller: size + 1 },
      ...(gmailId ? [{ emailId: gmailId }] : []),
    ]);
  if (or.length === 0) return [];
  const uids = await client.search({ or }, { uid: true });
  if (!uids) throw new Problem(`the mail server did not complete a search of "${path}". Try again.`);
  return uids.slice(-MOST_CANDIDATES);
}
