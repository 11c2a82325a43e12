// The bot's own keys and its sessions, as they rest in the store.
import { type Envelope, lock } from "../../ratchet/envelope.js";
import { fingerprintOf } from "../../ratchet/keys.js";
import { newDevice, type OwnKeys, replenished } from "../../ratchet/own-keys.js";
import { type Sessions, wrap } from "../../ratchet/sessions.js";
import { type Device, type DeviceName, readDevices, saveDevice } from "../../store/devices.js";
import { queueTexts } from "../../store/outbox.js";
import type { Store, Tx } from "../../store/store.js";
import { readSecret, writeSecret } from "../../store/vault.js";
import type { Destination } from "../../xmpp/message.js";
import { typed } from "../audience.js";

const OWN = "omemo own keys";

/** Blind trust lasts until its person verifies any device. `all` has that person's devices. */
export function isTrusted({ jid, trust }: Pick<Device, "jid" | "trust">, all: readonly Device[]): boolean {
  return (
    trust === "verified" ||
    (trust === "blind" && !all.some((other) => other.jid === jid && other.trust === "verified"))
  );
}

export function isDevice(a: DeviceName, b: DeviceName): boolean {
  return a.jid === b.jid && a.id === b.id;
}

export class Keychain {
  readonly #store: Store;
  #deviceId: number | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Makes whatever keys are due. */
  async own(tx: Tx): Promise<OwnKeys> {
    const saved = await readSecret(tx, this.#store.cipher, OWN);
    const before: OwnKeys = saved ? JSON.parse(saved) : newDevice();
    const keys = await replenished(before, Date.now());
    if (keys !== before) await this.saveOwn(tx, keys);
    if (saved) this.#deviceId = keys.deviceId;
    return keys;
  }

  saveOwn(tx: Tx, keys: OwnKeys): Promise<void> {
    return writeSecret(tx, this.#store.cipher, OWN, JSON.stringify(keys));
  }

  sessionsOf(device: Device | undefined): Sessions {
    return device ? JSON.parse(this.#store.cipher.open(slotOf(device), device.sessions)) : [];
  }

  /** A device with an identity that is new is announced `where` it was met. */
  async save(tx: Tx, { jid, id }: DeviceName, sessions: Sessions, where: Destination): Promise<Device> {
    const identity = sessions[0]?.ratchet.theirIdentity ?? "";
    const all = await readDevices(tx, [jid]);
    const known = all.find((other) => other.identity === identity);
    const device = {
      jid,
      id,
      identity,
      trust: known?.trust ?? "blind",
      sessions: this.#sealed({ jid, id }, sessions),
    } as const;
    await saveDevice(tx, device);
    if (known) return device;
    const advice = isTrusted(device, all)
      ? `It is trusted until one is verified: see ${typed(where, "fingerprint")}.`
      : `It gets nothing until a verified device says ${typed(where, "trust")} and its fingerprint.`;
    await queueTexts(tx, where.to, [`🔑 New device of ${jid}: ${fingerprintOf(identity)}\n${advice}`]);
    return device;
  }

  /** Moves each device's ratchet on, so the envelope must be saved in the same transaction. */
  async encrypt(tx: Tx, targets: readonly DeviceName[], text: string): Promise<Envelope> {
    const sender = this.#deviceId ?? (await this.own(tx)).deviceId;
    const { iv, payload, secret } = lock(text);
    const keys = [];
    for (const device of await readDevices(tx, [...new Set(targets.map(({ jid }) => jid))])) {
      if (!targets.some((target) => isDevice(target, device))) continue;
      const [sessions, { message, isOpening }] = wrap(sender, this.sessionsOf(device), secret);
      await saveDevice(tx, { ...device, sessions: this.#sealed(device, sessions) });
      keys.push({ device: device.id, isOpening, data: message.toString("base64") });
    }
    return { sender, keys, iv: iv.toString("base64"), payload: payload.toString("base64") };
  }

  #sealed(device: DeviceName, sessions: Sessions): string {
    return this.#store.cipher.seal(slotOf(device), JSON.stringify(sessions));
  }
}

function slotOf({ jid, id }: DeviceName): string {
  return `omemo sessions ${jid} ${id}`;
}
