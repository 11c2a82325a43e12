// Turns the head of a conversation's outbox into its next post: one mail, a batch, or a count.
import { counted } from "../common/wording.js";
import type { Summary } from "../message/summary.js";
import { latestHandle } from "../store/handles.js";
import { extendHorizons } from "../store/horizons.js";
import { numberOf, planNumbers, saveNumbers } from "../store/numbers.js";
import { newestQueuedAt, type QueuedMail, queuedMails, removeMails } from "../store/outbox.js";
import { type Content, readBurst, saveBurst } from "../store/posts.js";
import type { Tx } from "../store/store.js";
import { threadMates } from "../store/threads.js";
import type { Destination } from "../xmpp/message.js";
import { typed } from "./audience.js";
import { longDate } from "./dates.js";
import { wireSize } from "./split.js";
import { mailLine, notification } from "./wording.js";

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

export async function composeMail(tx: Tx, destination: Destination, maxBurst: number): Promise<Composed> {
  const conversation = destination.to;
  const queued = await queuedMails(tx, conversation, BATCH_MAILS);
  const [first] = queued;
  if (!first) return undefined;

  const burst = await readBurst(tx, conversation);
  const inBurst = first.queuedAt < burst.at + BURST_GAP_MS;
  const listed = inBurst ? burst.listed : 0;
  const room = maxBurst === 0 ? BATCH_MAILS : maxBurst - listed;
  if (room <= 0) return countRest(tx, destination, first, listed);

  const lingerMs = remaining(first.queuedAt, LINGER_MS);
  if (inBurst && queued.length < Math.min(room, BATCH_MAILS / 3) && lingerMs > 0) return { waitMs: lingerMs };

  const isCrowd = queued.length > MOST_POSTED_SINGLY || first.queuedAt <= burst.at;
  if (!isCrowd && isSummary(first.mail)) {
    const [number = 0] = await take(tx, conversation, [first]);
    return {
      body: [
        notification(first.mail, { number, mailbox: first.mailbox }),
        ...(await sentLines(tx, conversation, first)),
      ].join("\n"),
      replyTo: await latestHandle(tx, conversation, await threadMates(tx, first.mailId)),
      mailIds: [first.mailId],
      isNotice: true,
    };
  }
  const batch = await fillBatch(tx, conversation, queued.slice(0, room));
  const numbers = await take(tx, conversation, batch);
  await saveBurst(tx, conversation, { at: Date.now(), listed: listed + batch.length });
  const lines = batch.map(({ mail }, index) => mailLine(mail, numbers[index] ?? 0));
  const heading = `📬 ${counted(batch.length, listed > 0 ? "more new mail" : "new mail")} · ${first.mailbox}`;
  return { body: [heading, ...lines].join("\n"), mailIds: idsOf(batch) };
}

async function sentLines(tx: Tx, conversation: string, { about }: QueuedMail): Promise<string[]> {
  if (!about) return [];
  const number = about.mailId === null ? undefined : await numberOf(tx, conversation, about.mailId);
  const sender =
    about.conversation === conversation && about.author !== conversation ? ` by ${about.author}` : "";
  return [
    `📤 That is the mail sent from chat${sender} on ${longDate(new Date(about.sentAt), undefined)}${number ? `, about #${number}` : ""}.`,
  ];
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
async function fillBatch(tx: Tx, conversation: string, queued: readonly QueuedMail[]): Promise<QueuedMail[]> {
  const numbers = await planNumbers(tx, conversation, idsOf(queued));
  let bytes = 0;
  const end = queued.findIndex(({ mail, mailId, mailbox }, index) => {
    bytes += wireSize(mailLine(mail, numbers.get(mailId) ?? 0)) + 1;
    return index > 0 && (bytes > BATCH_BYTES || mailbox !== queued[0]?.mailbox);
  });
  return queued.slice(0, end < 0 ? undefined : end);
}

/** Takes mails off the outbox, and returns their numbers. */
async function take(tx: Tx, conversation: string, mails: readonly QueuedMail[]): Promise<number[]> {
  const numbers = await planNumbers(tx, conversation, idsOf(mails));
  await saveNumbers(tx, conversation, numbers);
  await dismiss(tx, conversation, mails);
  return mails.map(({ mailId }) => numbers.get(mailId) ?? 0);
}

async function dismiss(tx: Tx, conversation: string, mails: readonly QueuedMail[]): Promise<void> {
  for (const mailbox of new Set(mails.map((mail) => mail.mailbox))) {
    const horizons = mails.filter((mail) => mail.mailbox === mailbox).map(({ horizon }) => horizon);
    await extendHorizons(tx, conversation, mailbox, horizons);
  }
  await removeMails(tx, mails);
}

async function countRest(
  tx: Tx,
  destination: Destination,
  first: QueuedMail,
  listed: number,
): Promise<Composed> {
  const conversation = destination.to;
  const untilQuietMs = remaining(await newestQueuedAt(tx, conversation), QUIET_MS);
  const waitMs = Math.min(untilQuietMs, remaining(first.queuedAt, LONGEST_UNCOUNTED_MS));
  if (waitMs > 0) return { waitMs };

  const mailboxes = new Set<string>();
  let count = 0;
  for (;;) {
    const mails = await queuedMails(tx, conversation, COUNTED_AT_ONCE);
    if (mails.length === 0) break;
    await dismiss(tx, conversation, mails);
    for (const { mailbox } of mails) mailboxes.add(mailbox);
    count += mails.length;
  }
  await saveBurst(tx, conversation, untilQuietMs > 0 ? { at: Date.now(), listed } : { at: 0, listed: 0 });
  const heading = `📬 ${counted(count, "more new mail")}, not listed · ${[...mailboxes].join(", ")}`;
  return { body: `${heading}\nSay ${typed(destination, "inbox")} to see what is unread.` };
}

function idsOf(mails: readonly QueuedMail[]): number[] {
  return mails.map(({ mailId }) => mailId);
}
