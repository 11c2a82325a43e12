// Turns the head of a conversation's outbox into its next post: one mail, a batch, or a count.
import { counted, excerpt } from "../common/wording.js";
import type { Summary } from "../message/summary.js";
import { latestHandle } from "../store/handles.js";
import { numberOf, planNumbers } from "../store/numbers.js";
import { holdMails, newestQueuedAt, type QueuedMail, queuedMails } from "../store/outbox.js";
import { type Burst, type Content, readBurst, saveBurst } from "../store/posts.js";
import type { Preferences } from "../store/preferences.js";
import type { Tx } from "../store/store.js";
import { threadMates } from "../store/threads.js";
import type { Destination } from "../xmpp/message.js";
import { inboxHint } from "./audience.js";
import { longDate } from "./dates.js";
import type { Notifier } from "./notifier.js";
import { dismiss, idsOf, take } from "./numbering.js";
import { ownerLines } from "./owner-lines.js";
import { isPaused } from "./schedule.js";
import { wireSize } from "./split.js";
import { mailLine, notification, numberSpan } from "./wording.js";

export const MOST_POSTED_SINGLY = 3;
/** Under a second of ejabberd's stock rate limit, which is how long an answer may have to wait behind it. */
const BATCH_BYTES = 2_000;
const BATCH_MAILS = 60;
/** Mail that follows a batch this closely belongs to the same burst. */
const BURST_GAP_MS = 2_000;
/** How long a batch that has room waits for more. */
const LINGER_MS = 700;
/** The rest of a burst is counted when it has been quiet this long, or has waited that long. */
const QUIET_MS = 1_500;
const LONGEST_UNCOUNTED_MS = 30_000;
const COUNTED_AT_ONCE = 500;

/** A body whose mail has left the outbox, so it must be sealed in the same transaction; or when to ask again. */
export type Composed = Content | { readonly waitMs: number } | undefined;

interface Desk extends Destination {
  readonly tx: Tx;
  readonly notifier: Notifier;
  readonly preferences: Preferences;
}

export async function composeMail(tx: Tx, notifier: Notifier, destination: Destination): Promise<Composed> {
  const { to } = destination;
  const preferences = await notifier.audience.preferences(tx, to);
  const desk = { ...destination, tx, notifier, preferences };
  const holdsAll = preferences.digest?.all || isPaused(notifier.chat, to, preferences);
  await holdMails(tx, to, holdsAll ? ["digest", "notify"] : ["digest"]);

  // Urgent mail goes first, and is listed however much there is of it.
  const urgent = await queuedMails(tx, to, BATCH_MAILS, { actions: ["urgent"] });
  const queued = urgent.length > 0 ? urgent : await queuedMails(tx, to, BATCH_MAILS);
  const [first] = queued;
  if (!first) return undefined;

  const burst = await readBurst(tx, to);
  const inBurst = first.queuedAt < burst.at + BURST_GAP_MS;
  const listed = inBurst ? burst.listed : 0;
  const { max_burst } = notifier.config;
  const room = max_burst === 0 || urgent.length > 0 ? BATCH_MAILS : max_burst - listed;
  if (preferences.privacy === "count" && !inBurst) return count(desk, { at: Date.now(), listed: 0 }, 0);
  if (preferences.privacy === "count" || room <= 0) return countRest(desk, first, listed);

  const lingerMs = remaining(first.queuedAt, LINGER_MS);
  if (inBurst && queued.length < Math.min(room, BATCH_MAILS / 3) && lingerMs > 0) return { waitMs: lingerMs };

  const isCrowd = queued.length > MOST_POSTED_SINGLY || first.queuedAt <= burst.at;
  if (!isCrowd && isSummary(first.mail)) return single(desk, first, first.mail);
  const batch = await fillBatch(desk, queued.slice(0, room));
  const numbers = await take(tx, to, batch, preferences);
  await saveBurst(tx, to, { at: Date.now(), listed: listed + batch.length });
  const what = urgent.length > 0 ? "urgent mail" : listed > 0 ? "more new mail" : "new mail";
  const lines = [`${urgent.length > 0 ? "🚨" : "📬"} ${counted(batch.length, what)} · ${first.mailbox}`];
  for (const [index, each] of batch.entries())
    lines.push(mailLine(each.mail, numbers[index] ?? 0), ...(await ownerLines(desk, each)));
  return { body: lines.join("\n"), mailIds: idsOf(batch), queuedAt: first.queuedAt };
}

async function single(desk: Desk, queued: QueuedMail, summary: Summary): Promise<Content> {
  const { tx, to, preferences } = desk;
  const [number = 0] = await take(tx, to, [queued], preferences);
  return {
    body: [
      notification(summary, { ...preferences, number, mailbox: queued.mailbox }),
      ...(queued.action === "urgent" ? ["🚨 Urgent"] : []),
      ...(await sentLines(desk, queued)),
      ...(await ownerLines(desk, queued)),
    ].join("\n"),
    replyTo: await latestHandle(tx, to, await threadMates(tx, queued.mailId)),
    mailIds: [queued.mailId],
    isNotice: true,
    queuedAt: queued.queuedAt,
  };
}

async function sentLines({ tx, to, preferences }: Desk, { about }: QueuedMail): Promise<string[]> {
  if (!about) return [];
  const number = about.mailId === null ? undefined : await numberOf(tx, to, about.mailId);
  const sender = about.conversation === to && about.author !== to ? ` by ${about.author}` : "";
  const date = longDate(new Date(about.sentAt), preferences.timeZone);
  return [`📤 That is the mail sent from chat${sender} on ${date}${number ? `, about #${number}` : ""}.`];
}

function isSummary(mail: QueuedMail["mail"]): mail is Summary {
  return "kind" in mail;
}

/** Never more than `ms`, and nothing if the clock has been set back past `since`. */
function remaining(since: number, ms: number): number {
  const elapsed = Date.now() - since;
  return elapsed < 0 ? 0 : ms - elapsed;
}

/** As many of the first mails as fit one post and share a mailbox; at least one. */
async function fillBatch({ tx, to }: Desk, queued: readonly QueuedMail[]): Promise<QueuedMail[]> {
  const numbers = await planNumbers(tx, to, idsOf(queued));
  let bytes = 0;
  const end = queued.findIndex(({ mail, mailId, mailbox }, index) => {
    bytes += wireSize(mailLine(mail, numbers.get(mailId) ?? 0)) + 1;
    return index > 0 && (bytes > BATCH_BYTES || mailbox !== queued[0]?.mailbox);
  });
  return queued.slice(0, end < 0 ? undefined : end);
}

async function countRest(desk: Desk, first: QueuedMail, listed: number): Promise<Composed> {
  const untilQuietMs = remaining(await newestQueuedAt(desk.tx, desk.to), QUIET_MS);
  const waitMs = Math.min(untilQuietMs, remaining(first.queuedAt, LONGEST_UNCOUNTED_MS));
  if (waitMs > 0) return { waitMs };
  return count(desk, untilQuietMs > 0 ? { at: Date.now(), listed } : { at: 0, listed: 0 }, listed);
}

async function count(desk: Desk, burst: Burst, listed: number): Promise<Content> {
  const { tx, to, notifier, preferences } = desk;
  const mailboxes = new Set<string>();
  const numbers: number[] = [];
  let [total, urgent] = [0, 0];
  for (;;) {
    const mails = await queuedMails(tx, to, COUNTED_AT_ONCE);
    if (mails.length === 0) break;
    // Where all mail is only counted, it still needs numbers to be shown or claimed by.
    if (preferences.privacy === "count") numbers.push(...(await take(tx, to, mails, preferences)));
    else await dismiss(tx, to, mails);
    for (const { mailbox } of mails) mailboxes.add(mailbox);
    total += mails.length;
    urgent += mails.filter(({ action }) => action === "urgent").length;
  }
  await saveBurst(tx, to, burst);
  const what = listed > 0 ? `${counted(total, "more new mail")}, not listed` : counted(total, "new mail");
  const head = urgent > 0 ? `🚨 ${what}, ${urgent} urgent` : `📬 ${what}`;
  const title = [head, excerpt([...mailboxes].join(", ")), ...numberSpan(numbers)].join(" · ");
  return { body: [title, ...inboxHint(notifier.audience, desk)].join("\n") };
}
