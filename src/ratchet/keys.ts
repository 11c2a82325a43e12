// X25519 keys. State is kept as JSON, so bytes are held as base64url text.
import { createPrivateKey, createPublicKey, diffieHellman, generateKeyPairSync, hkdfSync } from "node:crypto";

const CURVE = { kty: "OKP", crv: "X25519" } as const;
const KEY_TYPE = 5;

export interface KeyPair {
  readonly public: string;
  readonly private: string;
}

/** The message or bundle is malformed, forged or for a session that does not exist. */
export class Rejected extends Error {}

export function bytesOf(text: string): Buffer {
  return Buffer.from(text, "base64url");
}

export function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64url");
}

export function newKeyPair(): KeyPair {
  // As DER: on Node 20, exporting a key that has just been generated can deadlock.
  const { publicKey, privateKey } = generateKeyPairSync("x25519", {
    publicKeyEncoding: { type: "spki", format: "der" },
    privateKeyEncoding: { type: "pkcs8", format: "der" },
  });
  return { public: textOf(publicKey.subarray(-32)), private: textOf(privateKey.subarray(-32)) };
}

export function agree(own: KeyPair, theirs: string): Buffer {
  try {
    return diffieHellman({
      privateKey: createPrivateKey({ format: "jwk", key: { ...CURVE, x: own.public, d: own.private } }),
      publicKey: createPublicKey({ format: "jwk", key: { ...CURVE, x: theirs } }),
    });
  } catch {
    throw new Rejected("a key is of low order");
  }
}

export function derive(secret: Buffer, salt: Buffer, info: string, length: number): Buffer {
  return Buffer.from(hkdfSync("sha256", secret, salt, info, length));
}

/** As public keys travel, and are signed. */
export function encodeKey(key: string): Buffer {
  return Buffer.concat([Buffer.of(KEY_TYPE), bytesOf(key)]);
}

export function decodeKey(bytes: Buffer): string {
  if (bytes.length !== 33 || bytes[0] !== KEY_TYPE) throw new Rejected("a key is malformed");
  return textOf(bytes.subarray(1));
}

/** As clients show it: eight groups of eight digits. */
export function fingerprintOf(identity: string): string {
  return bytesOf(identity)
    .toString("hex")
    .replace(/.{8}(?!$)/g, "$& ");
}
