// X3DH, and the sessions that it starts with one other device.
import { randomInt } from "node:crypto";
import { decrypt, encrypt, newRatchet, type Ratchet, Replayed } from "./double-ratchet.js";
import { agree, bytesOf, decodeKey, derive, encodeKey, newKeyPair, Rejected } from "./keys.js";
import type { Bundle, OwnKeys } from "./own-keys.js";
import { decode, encode, OpeningField } from "./wire.js";
import { verify } from "./xeddsa.js";

/** Both sides may start one at the same moment, and messages of a replaced one may still be on their way. */
const SESSIONS_KEPT = 4;

interface Session {
  readonly baseKey: string;
  readonly ratchet: Ratchet;
  /** What each message repeats until the other side has answered. */
  readonly opening?: { readonly preKeyId: number; readonly signedPreKeyId: number } | undefined;
}

/** The one in use comes first. */
export type Sessions = readonly Session[];

export interface Wrapped {
  readonly message: Buffer;
  readonly isOpening: boolean;
}

function sharedSecret(agreements: readonly Buffer[]): Buffer {
  return derive(Buffer.concat([Buffer.alloc(32, 0xff), ...agreements]), Buffer.alloc(32), "WhisperText", 32);
}

/** Sessions with another identity are dropped: that is another device under the same number. */
export function withSession(session: Session, sessions: Sessions): Sessions {
  const others = sessions.filter(
    ({ baseKey, ratchet }) =>
      baseKey !== session.baseKey && ratchet.theirIdentity === session.ratchet.theirIdentity,
  );
  return [session, ...others].slice(0, SESSIONS_KEPT);
}

/** Throws `Rejected`. */
export async function startSession({ identity }: OwnKeys, bundle: Bundle): Promise<Session> {
  const { signed, preKeys } = bundle;
  const preKey = preKeys[randomInt(Math.max(1, preKeys.length))];
  if (!preKey || !(await verify(bundle.identity, encodeKey(signed.public), bytesOf(signed.signature)))) {
    throw new Rejected("the bundle is incomplete, or its signature is wrong");
  }
  const base = newKeyPair();
  const secret = sharedSecret([
    agree(identity, signed.public),
    agree(base, bundle.identity),
    agree(base, signed.public),
    agree(base, preKey.public),
  ]);
  return {
    baseKey: base.public,
    ratchet: newRatchet({ ownIdentity: identity.public, theirIdentity: bundle.identity }, secret, {
      theirs: signed.public,
    }),
    opening: { preKeyId: preKey.id, signedPreKeyId: signed.id },
  };
}

export function wrap(
  deviceId: number,
  [session, ...older]: Sessions,
  plaintext: Buffer,
): [Sessions, Wrapped] {
  if (!session) throw new Error("There is no session to encrypt with.");
  const [ratchet, inner] = encrypt(session.ratchet, plaintext);
  const { opening, baseKey } = session;
  const message = opening
    ? encode({
        [OpeningField.preKeyId]: opening.preKeyId,
        [OpeningField.baseKey]: encodeKey(baseKey),
        [OpeningField.identity]: encodeKey(ratchet.ownIdentity),
        [OpeningField.message]: inner,
        [OpeningField.registration]: deviceId,
        [OpeningField.signedPreKeyId]: opening.signedPreKeyId,
      })
    : inner;
  return [[{ ...session, ratchet }, ...older], { message, isOpening: opening !== undefined }];
}

/** The keys that come back lack any prekey that the message used up. Throws `Rejected`. */
export function unwrap(
  keys: OwnKeys,
  sessions: Sessions,
  { message, isOpening }: Wrapped,
): [OwnKeys, Sessions, plaintext: Buffer] {
  if (!isOpening) return [keys, ...readWithAny(sessions, sessions, message)];
  const fields = decode(message);
  const [baseKey, inner] = [
    decodeKey(fields.bytes(OpeningField.baseKey)),
    fields.bytes(OpeningField.message),
  ];
  const known = sessions.filter((session) => session.baseKey === baseKey);
  if (known.length > 0) return [keys, ...readWithAny(known, sessions, inner)];

  const theirIdentity = decodeKey(fields.bytes(OpeningField.identity));
  const signed = keys.signed.find(({ id }) => id === fields.number(OpeningField.signedPreKeyId));
  // Without a one-time key, an opening could be replayed.
  const preKey = keys.preKeys.find(({ id }) => id === fields.number(OpeningField.preKeyId));
  if (!signed || !preKey) throw new Rejected("its prekey has been used");
  const secret = sharedSecret([
    agree(signed, theirIdentity),
    agree(keys.identity, baseKey),
    agree(signed, baseKey),
    agree(preKey, baseKey),
  ]);
  const ratchet = newRatchet({ ownIdentity: keys.identity.public, theirIdentity }, secret, { own: signed });
  return [
    { ...keys, preKeys: keys.preKeys.filter((key) => key !== preKey) },
    ...readWithAny([{ baseKey, ratchet }], sessions, inner),
  ];
}

function readWithAny(candidates: Sessions, sessions: Sessions, message: Buffer): [Sessions, Buffer] {
  for (const { baseKey, ratchet } of candidates) {
    try {
      const [next, plaintext] = decrypt(ratchet, message);
      return [withSession({ baseKey, ratchet: next }, sessions), plaintext];
    } catch (error) {
      if (error instanceof Replayed || !(error instanceof Rejected)) throw error;
    }
  }
  throw new Rejected("no session can read it");
}
