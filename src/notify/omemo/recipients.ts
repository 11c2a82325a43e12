// Whether a conversation's next message is encrypted, and for which devices.
import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import { startSession, withSession } from "../../ratchet/sessions.js";
import { type Device, type DeviceName, readDevices } from "../../store/devices.js";
import { changePreferences, type Preferences } from "../../store/preferences.js";
import type { Link } from "../../xmpp/link.js";
import type { Destination } from "../../xmpp/message.js";
import { fetchBundle } from "../../xmpp/omemo/bundle.js";
import { typed } from "../audience.js";
import type { Notifier } from "../notifier.js";
import { isDevice, isTrusted } from "./keychain.js";
import { publishOnce } from "./publish.js";

/** Keeps a stanza below the 256 KiB at which servers hang up. */
const MOST_DEVICES = 600;
/** Lists often name devices that are long gone. */
const DEAD_FOR_MS = 60_000;
const deadUntil = new WeakMap<Link, Map<string, number>>();

/** The message must not go out in plain text, and cannot be encrypted. Its words are fit to send unencrypted. */
export class Unencryptable extends Problem {}

export function expectsEncryption({ encryption, wasEncrypted }: Preferences): boolean {
  return encryption === "required" || (encryption === "auto" && wasEncrypted === true);
}

/** Empty for plain text. An answer to an encrypted message names the `asker`. Throws `Unencryptable`. */
export async function recipientsOf(
  notifier: Notifier,
  destination: Destination,
  asker?: DeviceName,
): Promise<DeviceName[]> {
  const { store, audience, chat } = notifier;
  const { to, isRoom } = destination;
  const preferences = await store.transaction((tx) => audience.preferences(tx, to));
  if (preferences.encryption === "off") return [];
  const link = chat.online();
  const people = isRoom ? await link.room(to).members() : [to];
  const isOptional = !asker && !expectsEncryption(preferences);
  if (isOptional) {
    for (const jid of people ?? []) if ((await listedDevices(link, jid)).length === 0) return [];
  }

  // Some clients cannot read a message from a device that they cannot look up.
  await publishOnce(notifier, link);
  const devices = await Promise.all(
    (people ?? []).map((jid) => usableDevices(notifier, destination, jid, asker)),
  );
  const keyless = people?.filter((_, index) => devices[index]?.length === 0) ?? [];
  const targets = devices.flat();
  link.session.signal.throwIfAborted();
  const obstacle = !people
    ? "this room is not both members-only and non-anonymous"
    : keyless.length > 0
      ? `${excerpt(keyless.join(", "))} ${keyless.length > 1 ? "have" : "has"} no trusted OMEMO device`
      : targets.length === 0 || targets.length > MOST_DEVICES
        ? `it takes 1 to ${MOST_DEVICES} devices, and there are ${targets.length}`
        : undefined;
  if (!obstacle && !preferences.wasEncrypted)
    await store.transaction((tx) => changePreferences(tx, to, { wasEncrypted: true }));
  if (!obstacle || (asker && targets.length > 0 && targets.length <= MOST_DEVICES)) return targets;
  if (isOptional) return [];
  throw new Unencryptable(
    `messages are held, as they cannot be encrypted: ${obstacle}. They follow once that is mended, or after ${typed(destination, "encryption off")}.`,
    { needsPerson: true },
  );
}

/** Empty if their server refuses or is silent. The loss of the bot's own link says nothing about them. */
async function listedDevices(link: Link, jid: string): Promise<readonly number[]> {
  return link.deviceLists.of(jid).catch(() => {
    link.session.signal.throwIfAborted();
    return [];
  });
}

async function usableDevices(
  notifier: Notifier,
  where: Destination,
  jid: string,
  asker: DeviceName | undefined,
): Promise<DeviceName[]> {
  const { all, listed } = await devicesOf(notifier, where, jid);
  return all.filter(
    (device) => isTrusted(device, all) && (listed.includes(device) || (asker && isDevice(asker, device))),
  );
}

/** Starts a session with each listed device that has none. */
export async function devicesOf(
  notifier: Notifier,
  where: Destination,
  jid: string,
): Promise<{ all: Device[]; listed: Device[] }> {
  const link = notifier.chat.online();
  const read = (): Promise<Device[]> => notifier.store.transaction((tx) => readDevices(tx, [jid]));
  const dead = deadUntil.get(link) ?? new Map<string, number>();
  deadUntil.set(link, dead);
  // A list that cannot be had is no licence to use devices that may have been struck off it.
  const ids = await listedDevices(link, jid);
  const before = await read();
  const unmet = ids.filter(
    (id) => !before.some((device) => device.id === id) && (dead.get(`${jid} ${id}`) ?? 0) < Date.now(),
  );
  await Promise.all(
    unmet.map((id) =>
      meet(notifier, where, { jid, id }).catch(() => dead.set(`${jid} ${id}`, Date.now() + DEAD_FOR_MS)),
    ),
  );
  const all = unmet.length > 0 ? await read() : before;
  return { all, listed: all.filter(({ id }) => ids.includes(id)) };
}

/** Starts a session from the device's bundle; beside an existing one only if that `isBroken`. */
export async function meet(
  { store, chat, keychain }: Notifier,
  where: Destination,
  name: DeviceName,
  isBroken = false,
): Promise<Device> {
  const bundle = await fetchBundle(chat.online().session, name.jid, name.id);
  const session = await startSession(await store.transaction((tx) => keychain.own(tx)), bundle);
  return store.transaction(async (tx) => {
    const known = (await readDevices(tx, [name.jid])).find(({ id }) => id === name.id);
    // Another conversation has met it meanwhile, and some clients hold one session only.
    if (known && !isBroken) return known;
    return keychain.save(tx, name, withSession(session, keychain.sessionsOf(known)), where);
  });
}
