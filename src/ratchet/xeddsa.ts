// XEdDSA: Ed25519 signatures made with X25519 keys. The curve library is loaded only when it is needed.
import { createHash, randomBytes } from "node:crypto";
import { bytesOf, type KeyPair } from "./keys.js";

const HASH_1_PREFIX = Buffer.alloc(32, 0xff).fill(0xfe, 0, 1);
const SIGN_BIT = 0x80;

function numberOf(littleEndian: Uint8Array): bigint {
  return BigInt(`0x${Buffer.from(littleEndian).reverse().toString("hex")}`);
}

export async function sign(pair: KeyPair, message: Buffer): Promise<Buffer> {
  const { BASE, Fn } = (await import("@noble/curves/ed25519.js")).ed25519.Point;
  const hash = (...parts: Uint8Array[]): bigint =>
    Fn.create(numberOf(createHash("sha512").update(Buffer.concat(parts)).digest()));
  const k = Fn.create((numberOf(bytesOf(pair.private)) & (2n ** 254n - 8n)) | (2n ** 254n));
  // The Montgomery key has no sign, so the Edwards key is taken to be the positive one.
  const point = BASE.multiply(k);
  const [a, A] = point.toAffine().x % 2n === 1n ? [Fn.neg(k), point.negate()] : [k, point];
  const r = hash(HASH_1_PREFIX, Fn.toBytes(a), message, randomBytes(64));
  const R = BASE.multiply(r).toBytes();
  return Buffer.concat([R, Fn.toBytes(Fn.add(r, Fn.mul(hash(R, A.toBytes(), message), a)))]);
}

/** Older clients carry their Edwards key's sign in the signature's spare bit. */
export async function verify(key: string, message: Buffer, signature: Buffer): Promise<boolean> {
  const { ed25519 } = await import("@noble/curves/ed25519.js");
  const { Fp } = ed25519.Point;
  const u = numberOf(bytesOf(key));
  if (signature.length !== 64 || u >= Fp.ORDER - 1n) return false;
  const [A, plain] = [Buffer.from(Fp.toBytes(Fp.div(Fp.sub(u, 1n), Fp.add(u, 1n)))), Buffer.from(signature)];
  A.writeUInt8(A.readUInt8(31) | (signature.readUInt8(63) & SIGN_BIT), 31);
  plain.writeUInt8(signature.readUInt8(63) & ~SIGN_BIT, 63);
  return ed25519.verify(plain, message, A, { zip215: false });
}
