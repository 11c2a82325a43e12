import { messageOf } from "../../common/problem.js";
import { Bell } from "../../common/timing.js";
import { bundleOf } from "../../ratchet/own-keys.js";
import type { Link } from "../../xmpp/link.js";
import { publishBundle } from "../../xmpp/omemo/bundle.js";
import type { Notifier } from "../notifier.js";

const CHECK_EVERY_MS = 6 * 3_600_000;
const RETRY_MS = 5 * 60_000;
const firstRounds = new WeakMap<Link, Promise<boolean>>();

/** Keeps the bot's device and bundle published and fresh, until the signal is aborted. `onTried` follows each round. */
export async function publishKeys(
  notifier: Notifier,
  onTried: () => void,
  signal: AbortSignal,
): Promise<void> {
  const { store, chat } = notifier;
  const bell = new Bell();
  const ring = (): void => bell.ring();
  store.on("keys", ring);
  chat.on("link", ring);
  let previous: Link | undefined;
  for (let waitMs = 0; !signal.aborted; await bell.wait(waitMs, signal)) {
    const { link } = chat;
    waitMs = CHECK_EVERY_MS;
    if (!link) continue;
    const isPublished = await (link === previous ? publish(notifier, link) : publishOnce(notifier, link));
    if (!isPublished) waitMs = RETRY_MS;
    previous = link;
    onTried();
  }
  store.off("keys", ring);
}

/** A connection's first round, shared by all who ask. False if the server refused. */
export function publishOnce(notifier: Notifier, link: Link): Promise<boolean> {
  const round = firstRounds.get(link) ?? publish(notifier, link);
  firstRounds.set(link, round);
  return round;
}

async function publish({ store, keychain, log }: Notifier, link: Link): Promise<boolean> {
  try {
    const keys = await store.transaction((tx) => keychain.own(tx));
    await publishBundle(link.session, keys.deviceId, bundleOf(keys));
    await link.deviceLists.announce(keys.deviceId);
    return true;
  } catch (error) {
    if (!link.session.signal.aborted) log.warn(`The keys for OMEMO were not published: ${messageOf(error)}`);
    return false;
  }
}
