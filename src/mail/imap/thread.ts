import { MOST_IN_THREAD } from "../mailbox.js";
import { mergeResults } from "../merge-results.js";
import { leaf, or } from "../query/logic.js";
import type { ListedMail, MailRef } from "../results.js";
import { listMails } from "./listing.js";
import { withMails } from "./locate.js";
import { searchFolder } from "./search/folder-results.js";
import type { FolderQuery } from "./search/match.js";
import { Scope } from "./search/scope.js";
import { type ImapSession, isGmail } from "./session.js";

/** Programs that write only In-Reply-To are followed this many steps each way. */
const MOST_ROUNDS = 6;
const MOST_IDS_AT_ONCE = 20;

/** The mails that are linked to this one by their ids, oldest first. Empty if it is gone. */
export async function threadOf(
  session: ImapSession,
  ref: MailRef,
  watched: readonly string[],
): Promise<ListedMail[]> {
  const found = new Map<string, ListedMail>();
  let gmailThread: string | undefined;
  await withMails(session, [ref], async (folder, mails) => {
    if (isGmail(folder.client)) {
      const [first] = await folder.client
        .fetchAll(String(mails[0]?.uid), { threadId: true }, { uid: true })
        .catch(() => []);
      gmailThread = first?.threadId;
    }
    for (const mail of await listMails(
      folder,
      session.mailbox,
      mails.map(({ uid }) => uid),
    ))
      found.set(mail.ref.identity, mail);
  });
  const scope = new Scope(session.mailbox, await session.folders(), watched);
  const usual = [...scope.usual(true), ...(scope.all ? [] : scope.withRoles("sent"))].map(({ path }) => path);
  const paths = new Set([...[...found.values()].map(({ folder }) => folder), ...usual]);

  const asked = new Set<string>();
  for (let round = 0; round < MOST_ROUNDS && found.size < MOST_IN_THREAD; round++) {
    const linked = [...found.values()].flatMap(({ headline: { references = [], messageId } }) =>
      [...references, messageId ?? []].flat(),
    );
    const ids = [...new Set(linked)].filter((id) => !asked.has(id)).slice(0, MOST_IDS_AT_ONCE);
    if (gmailThread ? round > 0 : ids.length === 0) break;
    for (const id of ids) asked.add(id);
    const query: FolderQuery = gmailThread
      ? leaf({ kind: "thread", id: gmailThread })
      : or(ids.map((id) => leaf({ kind: "linked", id })));
    const results = [];
    for (const path of paths) results.push(await searchFolder(session, path, query));
    for (const mail of await mergeResults(results).take(MOST_IN_THREAD)) {
      if (!found.has(mail.ref.identity)) found.set(mail.ref.identity, mail);
    }
  }
  return [...found.values()]
    .reverse()
    .sort((a, b) => a.receivedAt.getTime() - b.receivedAt.getTime() || depth(a) - depth(b));
}

/** Servers keep whole seconds, so a quick answer may seem as old as its question. */
function depth({ headline }: ListedMail): number {
  return headline.references?.length ?? 0;
}
