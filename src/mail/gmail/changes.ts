// Flags and moves, which at Gmail are changes of labels.
import { Problem } from "../../common/problem.js";
import type { Filed, Flag, Flagged, Horizon, Place } from "../mailbox.js";
import { ARCHIVE } from "./labels.js";
import type { GmailMail, GmailMails } from "./mails.js";

export async function setFlag(
  { api }: GmailMails,
  mails: readonly GmailMail[],
  flag: Flag,
  on: boolean,
): Promise<Flagged[]> {
  if (flag !== "seen" && flag !== "starred") throw new Problem(`Gmail has no mark for "${flag}".`);
  const label = [flag === "seen" ? "UNREAD" : "STARRED"];
  const adds = on !== (flag === "seen");
  await api.modify(
    mails.map(({ message }) => message.id),
    adds ? label : [],
    adds ? [] : label,
  );
  return mails.map((mail) => ({ ref: mail.ref, was: mail[flag] }));
}

export async function markReadUpTo(
  mails: GmailMails,
  horizons: readonly Horizon[],
): Promise<{ count: number; receipt: string }> {
  const ids = new Set<string>();
  for (const { folder: labelIds, mark } of horizons.filter(({ folder }) =>
    mails.labels.watchedIds.includes(folder),
  )) {
    // A search knows whole seconds only, so the mail at the edge is looked at.
    const before = (offset: number): Promise<string[]> =>
      mails.api.ids({ labelIds, q: `is:unread before:${Math.floor(mark / 1000) + offset}` });
    for (const id of await before(-1)) ids.add(id);
    const edge = await mails.fetch((await before(1)).filter((id) => !ids.has(id)));
    for (const { message } of edge) if (message.internalDate <= mark) ids.add(message.id);
  }
  await mails.api.modify([...ids], [], ["UNREAD"]);
  return { count: ids.size, receipt: JSON.stringify([...ids]) };
}

export async function fileMail(
  { api, labels }: GmailMails,
  { ref, message }: GmailMail,
  place: Place,
  how: "move" | "copy",
): Promise<Filed> {
  const [to, now] = [labels.idOf(place), labels.placeOf(message.labelIds)];
  // Archived mail keeps its labels.
  const from = to === ARCHIVE && now.role === "archive" ? to : now.id;
  const filed = { ref, from: labels.pathOf(from), to: labels.pathOf(to) };
  if (to === from) return filed;
  if (to === "SENT" && !message.labelIds.includes(to))
    throw new Problem("Gmail puts only mail that was sent among the sent mail.");
  if (how === "copy" && [ARCHIVE, "TRASH", "SPAM"].includes(to))
    throw new Problem("Gmail keeps no second copy of a mail there. Move it instead.");
  if (to === "TRASH" || from === "TRASH") await api.trash(message.id, to === "TRASH" ? "trash" : "untrash");
  const isSettable = (id: string): boolean => ![ARCHIVE, "TRASH", "SENT", "DRAFT"].includes(id);
  const leaving = how === "move" ? [...new Set([from, "INBOX"])].filter((id) => id !== to) : [];
  if (to !== "TRASH") await api.modify([message.id], [to].filter(isSettable), leaving.filter(isSettable));
  return filed;
}
