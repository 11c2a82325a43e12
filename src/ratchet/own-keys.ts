// A device's private keys, and the bundle that it publishes of them.
import { randomInt } from "node:crypto";
import { encodeKey, type KeyPair, newKeyPair, textOf } from "./keys.js";
import { sign } from "./xeddsa.js";

const PRE_KEYS = 100;
const ROTATE_AFTER_MS = 7 * 86_400_000;
/** A client may start a session from a bundle that it fetched weeks ago. */
const SIGNED_KEYS_KEPT = 5;

type Numbered<T> = T & { readonly id: number };

export interface OwnKeys {
  readonly deviceId: number;
  readonly identity: KeyPair;
  /** Newest first. */
  readonly signed: readonly Numbered<KeyPair & { readonly signature: string; readonly madeAt: number }>[];
  readonly preKeys: readonly Numbered<KeyPair>[];
  readonly lastId: number;
}

export interface Bundle {
  readonly identity: string;
  readonly signed: Numbered<{ readonly public: string; readonly signature: string }>;
  readonly preKeys: readonly Numbered<{ readonly public: string }>[];
}

export function newDevice(): OwnKeys {
  return { deviceId: randomInt(1, 2 ** 31), identity: newKeyPair(), signed: [], preKeys: [], lastId: 0 };
}

/** Refills the prekeys and rotates the signed one, as far as is due. */
export async function replenished(keys: OwnKeys, now: number): Promise<OwnKeys> {
  let { lastId, signed } = keys;
  if (now - (signed[0]?.madeAt ?? 0) > ROTATE_AFTER_MS) {
    const pair = newKeyPair();
    const signature = textOf(await sign(keys.identity, encodeKey(pair.public)));
    signed = [{ ...pair, id: ++lastId, signature, madeAt: now }, ...signed].slice(0, SIGNED_KEYS_KEPT);
  }
  const fresh = Array.from({ length: PRE_KEYS - keys.preKeys.length }, () => ({
    ...newKeyPair(),
    id: ++lastId,
  }));
  return lastId === keys.lastId ? keys : { ...keys, lastId, signed, preKeys: [...keys.preKeys, ...fresh] };
}

export function bundleOf({ identity, signed: [signed], preKeys }: OwnKeys): Bundle {
  if (!signed) throw new Error("A new device must be replenished first.");
  return {
    identity: identity.public,
    signed: { id: signed.id, public: signed.public, signature: signed.signature },
    preKeys: preKeys.map((key) => ({ id: key.id, public: key.public })),
  };
}
