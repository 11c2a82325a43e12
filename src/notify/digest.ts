// Posts the mail that was held, as one list, when its time has come.
import { messageOf } from "../common/problem.js";
import { Bell } from "../common/timing.js";
import { counted, excerpt } from "../common/wording.js";
import { mailById } from "../store/mails.js";
import {
  backlogs,
  dequeue,
  type QueuedAction,
  type QueuedMail,
  queuedMails,
  queueTexts,
} from "../store/outbox.js";
import { changePreferences } from "../store/preferences.js";
import { inboxHint } from "./audience.js";
import { lookUp } from "./look-up.js";
import type { Notifier } from "./notifier.js";
import { dismiss, idsOf, take } from "./numbering.js";
import { ownerLines } from "./owner-lines.js";
import { digestDueAt, isPaused, PRESENCE_SETTLES_MS } from "./schedule.js";
import { splitText } from "./split.js";
import { mailLine, numberSpan } from "./wording.js";

const MINUTE_MS = 60_000;
const IDLE_MS = 3_600_000;
/** More than this follows in a second digest. */
const MOST_IN_ONE = 5_000;

export async function postDigests(notifier: Notifier, signal: AbortSignal): Promise<void> {
  const { store, chat, log } = notifier;
  const bell = new Bell();
  const holding = new Set<string>();
  const ring = (): void => bell.ring();
  const onPresence = (jid: string): void => void (holding.has(jid) && ring());
  store.on("held", ring);
  chat.on("presence", onPresence).on("link", ring);
  while (!signal.aborted) {
    let waitMs = IDLE_MS;
    try {
      holding.clear();
      for (const { conversation, held } of await store.transaction(backlogs)) {
        if (held === 0) continue;
        holding.add(conversation);
        // Quiet hours and digests are set to the minute.
        waitMs = Math.min(
          waitMs,
          MINUTE_MS - (Date.now() % MINUTE_MS),
          await release(notifier, conversation),
        );
      }
    } catch (error) {
      log.warn(messageOf(error));
      waitMs = MINUTE_MS;
    }
    await bell.wait(waitMs, signal);
  }
  store.off("held", ring);
}

/** Returns when to look again, at the latest. */
async function release(notifier: Notifier, conversation: string): Promise<number> {
  const { store, chat, audience } = notifier;
  const preferences = await store.transaction((tx) => audience.preferences(tx, conversation));
  if (isPaused(chat, conversation, preferences)) {
    const mutedMs = (preferences.mutedUntil ?? 0) - Date.now();
    const isSettling = chat.link && performance.now() - chat.link.since < PRESENCE_SETTLES_MS;
    return mutedMs > 0 ? mutedMs : isSettling ? PRESENCE_SETTLES_MS : IDLE_MS;
  }
  const scheduled: QueuedAction[] = preferences.digest?.all ? ["digest", "notify"] : ["digest"];
  const [oldest] = await store.transaction((tx) =>
    queuedMails(tx, conversation, 1, { held: true, actions: scheduled }),
  );
  const isDue = oldest !== undefined && digestDueAt(preferences, oldest.queuedAt) <= Date.now();
  if (isDue) await postDigest(notifier, conversation, ["digest", "notify"], Date.now());
  else if (!preferences.digest?.all) await postDigest(notifier, conversation, ["notify"]);
  return IDLE_MS;
}

/** Returns how many mails it told of. */
export async function postDigest(
  notifier: Notifier,
  conversation: string,
  actions: readonly QueuedAction[],
  digestedAt?: number,
): Promise<number> {
  const { store, audience, config } = notifier;
  const held = await store.transaction((tx) =>
    queuedMails(tx, conversation, MOST_IN_ONE, { held: true, actions }),
  );
  if (held.length === 0) return 0;
  const unread = await stillUnread(notifier, held);
  return store.transaction(async (tx) => {
    // Another digest may have taken some while the mail server was being asked.
    const left = new Set(idsOf(await queuedMails(tx, conversation, MOST_IN_ONE, { held: true, actions })));
    const owed = unread.filter(
      ({ mailId, mailbox }) => left.has(mailId) && audience.hearsOf(conversation, mailbox),
    );
    const preferences = await audience.preferences(tx, conversation);
    const isCount = preferences.privacy === "count";
    const listed = isCount ? [] : owed.slice(0, config.max_burst || undefined);
    const numbers = await take(tx, conversation, isCount ? owed : listed, preferences);
    await dismiss(tx, conversation, owed.slice(numbers.length));
    await dequeue(tx, held);
    if (digestedAt) await changePreferences(tx, conversation, { digestedAt });
    if (owed.length === 0) return 0;

    const names = [...new Set(owed.map(({ mailbox }) => mailbox))];
    const rest = owed.length - listed.length;
    const destination = audience.destination(conversation);
    const title = [`🗞️ ${counted(owed.length, "mail")} held for you`, excerpt(names.join(", "))];
    const lines = [[...title, ...(isCount ? numberSpan(numbers) : [])].join(" · ")];
    for (const [index, each] of listed.entries()) {
      lines.push(
        mailLine(each.mail, numbers[index] ?? 0) + (names.length > 1 ? ` · ${each.mailbox}` : ""),
        ...(await ownerLines({ ...destination, tx, notifier }, each)),
      );
    }
    const text = [
      ...lines,
      ...(rest > 0 && listed.length > 0 ? [`And ${rest.toLocaleString("en")} more.`] : []),
      ...(rest > 0 ? inboxHint(audience, destination) : []),
    ].join("\n");
    const contents = splitText(text).map((body) => ({
      body,
      mailIds: idsOf(listed.filter((_, index) => `\n${body}`.includes(`\n#${numbers[index]} `))),
    }));
    await queueTexts(tx, conversation, contents, names[0]);
    return owed.length;
  });
}

/** Mail of a mailbox that cannot be asked counts as unread. */
async function stillUnread(notifier: Notifier, held: readonly QueuedMail[]): Promise<QueuedMail[]> {
  const known = await notifier.store.transaction(async (tx) => {
    const mails = [];
    for (const queued of held) {
      const ref = await mailById(tx, queued.mailId);
      if (ref) mails.push({ ...ref, queued });
    }
    return mails;
  });
  return (await lookUp(notifier, known)).flatMap(({ queued, now }) =>
    now === "gone" || (now !== "unknown" && (now.seen || /^(?:trash|spam)$/.test(now.role))) ? [] : queued,
  );
}
