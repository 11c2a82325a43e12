import { messageIdOf } from "../../message/bytes.js";
import { type Filing, type Place, QUIET_KEYWORD } from "../mailbox.js";
import { and } from "../query/logic.js";
import type { MailRef } from "../results.js";
import { imapFlags } from "./flags.js";
import { fetchMails } from "./listing.js";
import { refused, resolvePlace } from "./move.js";
import { header, key } from "./search/criteria.js";
import { searchUids } from "./search/requests.js";
import type { ImapSession } from "./session.js";

const MOST_LOOKALIKES = 500;

export async function append(
  session: ImapSession,
  raw: Buffer,
  { place, flags, receivedAt, labels = [] }: Filing,
): Promise<void> {
  const { path } = await resolvePlace(session, place);
  await session.inFolder(path, async ({ client }) => {
    // Old mail that has been read is no news either.
    const takesKeywords = client.mailbox && client.mailbox.permanentFlags?.has("\\*") !== false;
    const appended = await client.append(
      path,
      raw,
      [...imapFlags(flags), takesKeywords ? QUIET_KEYWORD : "\\Seen"],
      receivedAt,
    );
    if (!appended) throw refused(path);
    if (appended.uid && labels.length > 0)
      await client.messageFlagsAdd(String(appended.uid), [...labels], { uid: true, useLabels: true });
  });
}

/** A server may drop each CR that ends no line. */
function strayReturns(raw: Buffer): number {
  return raw.toString("latin1").match(/\r(?!\n)/g)?.length ?? 0;
}

export async function lookalikes(session: ImapSession, raw: Buffer, place: Place): Promise<MailRef[]> {
  const { path } = await resolvePlace(session, place, { mayCreate: false });
  const id = messageIdOf(raw);
  const alike = id
    ? header("message-id", id)
    : key({ larger: Math.max(0, raw.length - strayReturns(raw) - 1), smaller: raw.length + 1 });
  return session.inFolder(path, async (folder) => {
    const uids = (await searchUids(folder, and([key({ deleted: false }), alike]))).highest(MOST_LOOKALIKES);
    return uids.size > 0
      ? (await fetchMails(folder, session.mailbox, uids.toString())).map(({ ref }) => ref)
      : [];
  });
}
