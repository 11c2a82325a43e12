import { messageOf } from "../common/problem.js";
import type { Bell } from "../common/timing.js";
import { joinFragments } from "../mail/join.js";
import type { Mailbox } from "../mail/mailbox.js";
import { missingFrom } from "../message/fragments.js";
import { summarize } from "../message/summarize.js";
import type { Headline, Summary } from "../message/summary.js";
import { fragmentsIn, pendingSeries, type StoredFragment, settleFragments } from "../store/fragments.js";
import { queueForAll } from "./announce.js";
import type { Notifier } from "./notifier.js";
import { Rules } from "./rules.js";

const IDLE_MS = 24 * 3_600_000;
const RETRY_MS = 5_000;

/** Announces a mail that was sent in pieces once: when it is whole, or when the rest has been waited for. */
export async function announceFragments(
  notifier: Notifier,
  mailbox: Mailbox,
  arrived: Bell,
  signal: AbortSignal,
): Promise<void> {
  let waitMs = IDLE_MS;
  while (!signal.aborted) {
    await arrived.wait(waitMs, signal);
    waitMs = IDLE_MS;
    try {
      for (const series of await notifier.store.transaction((tx) => pendingSeries(tx, mailbox.name))) {
        waitMs = Math.min(waitMs, await settle(notifier, mailbox, series, signal));
      }
    } catch (error) {
      notifier.log.warn({ mailbox: mailbox.name }, messageOf(error));
      waitMs = RETRY_MS;
    }
  }
}

/** Returns how long the series may still wait. */
async function settle(
  notifier: Notifier,
  mailbox: Mailbox,
  series: string,
  turn: AbortSignal,
): Promise<number> {
  const { store, config } = notifier;
  const fragments = await store.transaction((tx) => fragmentsIn(tx, series));
  const first = fragments.find(({ pending }) => pending);
  if (!first?.pending) return IDLE_MS;
  const waitMs =
    Math.max(...fragments.map(({ arrivedAt }) => arrivedAt)) + config.fragment_wait * 1000 - Date.now();
  if (missingFrom(fragments).length > 0 && waitMs > 0) return waitMs;

  const joined = await joinFragments(mailbox, fragments);
  const mail = joined ? await summarize(joined.source, "preview") : unjoined(first.pending.mail, fragments);
  const routes = await new Rules(notifier, mailbox.name, mailbox.matcher([first.ref])).routes(
    first.ref.identity,
  );
  const announcement = { ...first.pending, mailId: first.mailId, mail, routes };
  await store.transaction(async (tx) => {
    turn.throwIfAborted();
    await settleFragments(tx, fragments);
    await queueForAll(tx, mailbox.name, [announcement]);
  });
  return IDLE_MS;
}

function unjoined(headline: Headline, fragments: readonly StoredFragment[]): Summary {
  const missing = missingFrom(fragments);
  return {
    ...headline,
    kind: "partial",
    to: [],
    cc: [],
    snippet: "",
    text: "",
    attachments: [],
    missing,
    fragment: {
      id: "",
      number: fragments[0]?.number ?? 1,
      total: fragments.find(({ total }) => total)?.total,
    },
    ...(missing.length === 0 && { problem: "its pieces are too large to join, or one has been deleted" }),
  };
}
