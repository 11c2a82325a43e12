import { randomUUID } from "node:crypto";
import { Replayed } from "../../ratchet/double-ratchet.js";
import { Altered, type Envelope, unlock } from "../../ratchet/envelope.js";
import { Rejected } from "../../ratchet/keys.js";
import { unwrap } from "../../ratchet/sessions.js";
import { type Device, type DeviceName, readDevices } from "../../store/devices.js";
import { takeCommand } from "../../store/once.js";
import { queueTexts } from "../../store/outbox.js";
import type { Tx } from "../../store/store.js";
import { sendDirect } from "../../xmpp/direct.js";
import type { Destination } from "../../xmpp/message.js";
import type { Notifier } from "../notifier.js";
import { isTrusted } from "./keychain.js";
import { meet } from "./recipients.js";

const REPAIR_EVERY_MS = 60_000;
const UNREADABLE = "🔒 I could not decrypt that, so I did nothing. Please send it again.";

export interface Decrypted {
  readonly text: string;
  readonly device: Pick<Device, "jid" | "id" | "trust">;
  readonly isTrusted: boolean;
}

/** Undefined if there is nothing to read in it. A message can be read once only. */
export async function decryptMessage(
  notifier: Notifier,
  where: Destination,
  jid: string,
  envelope: Envelope,
): Promise<Decrypted | undefined> {
  const name = { jid, id: envelope.sender };
  const outcome = await notifier.store.transaction((tx) => attempt(tx, notifier, where, name, envelope));
  if (outcome instanceof Replayed) return undefined;
  if (!(outcome instanceof Rejected)) return outcome;
  const { store, chat, log } = notifier;
  log.warn({ from: jid, device: name.id }, "a message could not be decrypted");
  const hasSession = outcome instanceof Altered || (await repair(notifier, where, name));
  // In a room it was most likely talk.
  if (envelope.payload === "" || where.isRoom) return undefined;
  if (hasSession)
    await store.transaction((tx) => queueTexts(tx, where.to, [{ body: UNREADABLE, encryptFor: name }]));
  else
    chat.sayNow(
      where,
      "🔒 I could not decrypt that, and could not start a new session. Try again in a minute.",
    );
  return undefined;
}

async function attempt(
  tx: Tx,
  { keychain, chat }: Notifier,
  where: Destination,
  name: DeviceName,
  { keys, iv, payload }: Envelope,
): Promise<Decrypted | Rejected | undefined> {
  const own = await keychain.own(tx);
  const all = await readDevices(tx, [name.jid]);
  const known = all.find(({ id }) => id === name.id);
  const key = keys.find(({ device }) => device === own.deviceId);
  // Key transport for somebody's other device, or talk from a client that has yet to learn of the bot's.
  if (!key) return payload === "" || where.isRoom ? undefined : new Rejected();
  try {
    const [left, sessions, secret] = unwrap(own, keychain.sessionsOf(known), {
      ...key,
      message: Buffer.from(key.data, "base64"),
    });
    const text = payload && unlock(secret, Buffer.from(iv, "base64"), Buffer.from(payload, "base64"));
    if (left !== own) {
      await keychain.saveOwn(tx, left);
      tx.notify("keys", name.jid);
      chat.link?.deviceLists.forget(name.jid);
    }
    const { trust } = await keychain.save(tx, name, sessions, where);
    const device = { ...name, trust };
    return text.trim() ? { text: text.trim(), device, isTrusted: isTrusted(device, all) } : undefined;
  } catch (error) {
    if (error instanceof Rejected) return error;
    throw error;
  }
}

/** An empty message has the other side take up the new session. False if there is none. */
async function repair(notifier: Notifier, where: Destination, name: DeviceName): Promise<boolean> {
  const { store, chat, keychain } = notifier;
  const isDue = await store.transaction((tx) =>
    takeCommand(tx, `repair ${name.jid} ${name.id}`, REPAIR_EVERY_MS),
  );
  if (!isDue || !(await meet(notifier, where, name, true).catch(() => undefined))) return false;
  const envelope = await store.transaction((tx) => keychain.encrypt(tx, [name], ""));
  await sendDirect(chat.online().session, {
    to: name.jid,
    isRoom: false,
    id: randomUUID(),
    body: "",
    createdAt: Date.now(),
    envelope,
  });
  return true;
}
