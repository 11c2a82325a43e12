// The Double Ratchet. Each step returns a new state, so a message that fails changes nothing.
import { createCipheriv, createDecipheriv, createHmac, timingSafeEqual } from "node:crypto";
import {
  agree,
  bytesOf,
  decodeKey,
  derive,
  encodeKey,
  type KeyPair,
  newKeyPair,
  Rejected,
  textOf,
} from "./keys.js";
import { decode, encode, RatchetField } from "./wire.js";

const MAC_BYTES = 8;
/** Bounds both the work that one message can ask for and the keys that are kept. */
export const MOST_SKIPPED = 1_000;
const CHAINS_KEPT = 5;
const RETIRED_KEPT = 50;

interface Chain {
  readonly key: string;
  readonly index: number;
}

export interface Ratchet {
  readonly ownIdentity: string;
  readonly theirIdentity: string;
  readonly root: string;
  readonly own: KeyPair;
  readonly sending: Chain;
  readonly previousCount: number;
  /** Newest first. Clients disagree on what `previousCount` counts, so old chains are kept instead of run to their end. */
  readonly receiving: readonly (Chain & { readonly ratchetKey: string })[];
  /** The ratchet keys of chains that were dropped, to tell a replay from a broken session. */
  readonly retired: readonly string[];
  readonly skipped: readonly (readonly [ratchetKey: string, index: number, seed: string])[];
}

/** It has been read before, or its key is gone. */
export class Replayed extends Rejected {}

/** The side that starts knows the other's first ratchet key; the other side's is its signed prekey. */
export function newRatchet(
  identities: Pick<Ratchet, "ownIdentity" | "theirIdentity">,
  secret: Buffer,
  first: { readonly theirs: string } | { readonly own: KeyPair },
): Ratchet {
  const blank = { ...identities, previousCount: 0, receiving: [], retired: [], skipped: [] };
  if ("own" in first)
    return { ...blank, root: textOf(secret), own: first.own, sending: { key: "", index: 0 } };
  const own = newKeyPair();
  const [root, sending] = stepRoot(textOf(secret), own, first.theirs);
  return { ...blank, root, own, sending };
}

function stepRoot(root: string, own: KeyPair, theirs: string): [root: string, chain: Chain] {
  const keys = derive(agree(own, theirs), bytesOf(root), "WhisperRatchet", 64);
  return [textOf(keys.subarray(0, 32)), { key: textOf(keys.subarray(32)), index: 0 }];
}

function stepChain({ key, index }: Chain): [seed: string, next: Chain] {
  const hmac = (byte: number): string =>
    createHmac("sha256", bytesOf(key)).update(Buffer.of(byte)).digest("base64url");
  return [hmac(1), { key: hmac(2), index: index + 1 }];
}

function messageKeys(
  seed: string,
  from: string,
  to: string,
): { key: Buffer; iv: Buffer; mac(body: Buffer): Buffer } {
  const keys = derive(bytesOf(seed), Buffer.alloc(32), "WhisperMessageKeys", 80);
  const mac = (body: Buffer): Buffer =>
    createHmac("sha256", keys.subarray(32, 64))
      .update(encodeKey(from))
      .update(encodeKey(to))
      .update(body)
      .digest()
      .subarray(0, MAC_BYTES);
  return { key: keys.subarray(0, 32), iv: keys.subarray(64), mac };
}

export function encrypt(ratchet: Ratchet, plaintext: Buffer): [next: Ratchet, message: Buffer] {
  const [seed, sending] = stepChain(ratchet.sending);
  const { key, iv, mac } = messageKeys(seed, ratchet.ownIdentity, ratchet.theirIdentity);
  const cipher = createCipheriv("aes-256-cbc", key, iv);
  const body = encode({
    [RatchetField.ratchetKey]: encodeKey(ratchet.own.public),
    [RatchetField.index]: ratchet.sending.index,
    [RatchetField.previousCount]: ratchet.previousCount,
    [RatchetField.ciphertext]: Buffer.concat([cipher.update(plaintext), cipher.final()]),
  });
  return [{ ...ratchet, sending }, Buffer.concat([body, mac(body)])];
}

/** Throws `Rejected`. */
export function decrypt(ratchet: Ratchet, message: Buffer): [next: Ratchet, plaintext: Buffer] {
  const body = message.subarray(0, -MAC_BYTES);
  const fields = decode(body);
  const [next, seed] = seedFor(
    ratchet,
    decodeKey(fields.bytes(RatchetField.ratchetKey)),
    fields.number(RatchetField.index),
  );
  const { key, iv, mac } = messageKeys(seed, ratchet.theirIdentity, ratchet.ownIdentity);
  if (!timingSafeEqual(mac(body), message.subarray(-MAC_BYTES))) throw new Rejected("it is not authentic");
  try {
    const cipher = createDecipheriv("aes-256-cbc", key, iv);
    return [next, Buffer.concat([cipher.update(fields.bytes(RatchetField.ciphertext)), cipher.final()])];
  } catch {
    throw new Rejected("it is malformed");
  }
}

function seedFor(ratchet: Ratchet, ratchetKey: string, index: number): [next: Ratchet, seed: string] {
  const kept = ratchet.skipped.find((entry) => entry[0] === ratchetKey && entry[1] === index);
  if (kept) return [{ ...ratchet, skipped: ratchet.skipped.filter((entry) => entry !== kept) }, kept[2]];
  if (ratchet.retired.includes(ratchetKey)) throw new Replayed();
  const known = ratchet.receiving.find((chain) => chain.ratchetKey === ratchetKey);
  if (!known) return seedFor(turn(ratchet, ratchetKey), ratchetKey, index);
  if (index < known.index) throw new Replayed();
  if (index - known.index > MOST_SKIPPED) throw new Rejected("too many messages before it are missing");

  const skipped = [...ratchet.skipped];
  let [seed, chain] = stepChain(known);
  for (; chain.index <= index; [seed, chain] = stepChain(chain))
    skipped.push([ratchetKey, chain.index - 1, seed]);
  const receiving = ratchet.receiving.map((each) => (each === known ? { ...chain, ratchetKey } : each));
  return [{ ...ratchet, receiving, skipped: skipped.slice(-MOST_SKIPPED) }, seed];
}

/** The other side has a new ratchet key. */
function turn(ratchet: Ratchet, ratchetKey: string): Ratchet {
  const [between, chain] = stepRoot(ratchet.root, ratchet.own, ratchetKey);
  const own = newKeyPair();
  const [root, sending] = stepRoot(between, own, ratchetKey);
  const chains = [{ ...chain, ratchetKey }, ...ratchet.receiving];
  const retired = [...chains.slice(CHAINS_KEPT).map((each) => each.ratchetKey), ...ratchet.retired].slice(
    0,
    RETIRED_KEPT,
  );
  return {
    ...ratchet,
    root,
    own,
    sending,
    previousCount: ratchet.sending.index,
    receiving: chains.slice(0, CHAINS_KEPT),
    retired,
  };
}
