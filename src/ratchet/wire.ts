// The two messages of version 3, which are flat protocol buffers of numbers and bytes behind a version byte.
import { Rejected } from "./keys.js";

const VERSION = 0x33;
const [NUMBER, BYTES] = [0, 2];

export const RatchetField = { ratchetKey: 1, index: 2, previousCount: 3, ciphertext: 4 } as const;
export const OpeningField = {
  preKeyId: 1,
  baseKey: 2,
  identity: 3,
  message: 4,
  registration: 5,
  signedPreKeyId: 6,
} as const;

function varint(value: number): Buffer {
  const bytes = [];
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) bytes.push(0x80 + (rest % 0x80));
  return Buffer.from([...bytes, rest]);
}

/** By field number. */
export function encode(fields: Readonly<Record<number, number | Buffer>>): Buffer {
  const parts = Object.entries(fields).flatMap(([field, value]) =>
    typeof value === "number"
      ? [varint(Number(field) * 8 + NUMBER), varint(value)]
      : [varint(Number(field) * 8 + BYTES), varint(value.length), value],
  );
  return Buffer.concat([Buffer.of(VERSION), ...parts]);
}

export interface Fields {
  number(field: number): number;
  bytes(field: number): Buffer;
}

export function decode(message: Buffer): Fields {
  if ((message[0] ?? 0) >> 4 !== VERSION >> 4) throw new Rejected("it is of another version");
  const malformed = new Rejected("it is malformed");
  let at = 1;
  function readVarint(): number {
    for (let value = 0, weight = 1; weight < 2 ** 35 && at < message.length; weight *= 0x80) {
      const byte = message.readUInt8(at++);
      value += (byte % 0x80) * weight;
      if (byte < 0x80) return value;
    }
    throw malformed;
  }
  const [numbers, blobs] = [new Map<number, number>(), new Map<number, Buffer>()];
  while (at < message.length) {
    const [tag, value] = [readVarint(), readVarint()];
    if (tag % 8 === NUMBER) numbers.set(Math.floor(tag / 8), value);
    else if (tag % 8 !== BYTES || at + value > message.length) throw malformed;
    else {
      blobs.set(Math.floor(tag / 8), message.subarray(at, at + value));
      at += value;
    }
  }
  function required<T>(value: T | undefined): T {
    if (value === undefined) throw malformed;
    return value;
  }
  return { number: (field) => required(numbers.get(field)), bytes: (field) => required(blobs.get(field)) };
}
