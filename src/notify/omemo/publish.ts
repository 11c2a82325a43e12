import { messageOf } from "../../common/problem.js";
import { Bell } from "../../common/timing.js";
import { bundleOf } from "../../ratchet/own-keys.js";
import { publishBundle } from "../../xmpp/omemo/bundle.js";
import type { Notifier } from "../notifier.js";

const CHECK_EVERY_MS = 6 * 3_600_000;
const RETRY_MS = 5 * 60_000;

/** Keeps the bot's device and bundle published and fresh, until the signal is aborted. `onTried` follows each round. */
export async function publishKeys(
  { store, chat, keychain, log }: Notifier,
  onTried: () => void,
  signal: AbortSignal,
): Promise<void> {
  const bell = new Bell();
  const ring = (): void => bell.ring();
  store.on("keys", ring);
  chat.on("link", ring);
  for (let waitMs = 0; !signal.aborted; await bell.wait(waitMs, signal)) {
    const { link } = chat;
    waitMs = CHECK_EVERY_MS;
    if (!link) continue;
    try {
      const keys = await store.transaction((tx) => keychain.own(tx));
      await publishBundle(link.session, keys.deviceId, bundleOf(keys));
      await link.deviceLists.announce(keys.deviceId);
    } catch (error) {
      if (!signal.aborted) log.warn(`The keys for OMEMO were not published: ${messageOf(error)}`);
      waitMs = RETRY_MS;
    }
    onTried();
  }
  store.off("keys", ring);
}
