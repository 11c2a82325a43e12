// AppleSingle (RFC 1740) and BinHex 4.0 (RFC 1741). Only the data fork is a file to anyone today.
import { decodeBytes } from "../charset.js";
import { MAX_UNPACKED_GROWTH } from "../limits.js";
import { ByteReader, Damaged, type PackedFile } from "./packed.js";

const APPLE_SINGLE = 0x00051600;
const APPLE_DOUBLE = 0x00051607;
const Entry = { data: 1, name: 3 };
const BINHEX_DIGITS = "!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr";
const REPEAT = 0x90;

function macName(bytes: Buffer): string {
  return decodeBytes(bytes, "macintosh").text;
}

/** Nothing for an AppleDouble header, which holds only the resource fork. Throws `Damaged`. */
export function readAppleFile(bytes: Buffer): PackedFile[] {
  const reader = new ByteReader(bytes);
  const header = reader.take(26);
  if (header.readUInt32BE() === APPLE_DOUBLE) return [];
  if (header.readUInt32BE() !== APPLE_SINGLE) throw new Damaged();
  const entries = new Map<number, Buffer>();
  for (let count = header.readUInt16BE(24); count > 0; count--) {
    const entry = reader.take(12);
    entries.set(
      entry.readUInt32BE(),
      new ByteReader(bytes.subarray(entry.readUInt32BE(4))).take(entry.readUInt32BE(8)),
    );
  }
  const none = Buffer.alloc(0);
  return [{ name: macName(entries.get(Entry.name) ?? none), content: entries.get(Entry.data) ?? none }];
}

/** `digits` is what stands between the two colons. Throws `Damaged`. */
export function readBinHex(digits: string): PackedFile {
  const packed = fromDigits(digits);
  const head = new ByteReader(expand(packed, 300));
  const name = head.take(head.take(1).readUInt8());
  const length = head.take(21).readUInt32BE(11);
  const start = name.length + 22;
  if (length > Math.max(65_536, packed.length * MAX_UNPACKED_GROWTH)) throw new Damaged();
  return {
    name: macName(name),
    content: new ByteReader(expand(packed, start + length).subarray(start)).take(length),
  };
}

function fromDigits(digits: string): Buffer {
  const values = new Int8Array(128).fill(-1);
  for (const [value, digit] of [...BINHEX_DIGITS].entries()) values[digit.charCodeAt(0)] = value;
  const bytes = Buffer.alloc(digits.length);
  let [length, bits, held] = [0, 0, 0];
  for (let at = 0; at < digits.length; at++) {
    const value = values[digits.charCodeAt(at)] ?? -1;
    if (value < 0) continue;
    held = (held << 6) | value;
    bits += 6;
    if (bits < 8) continue;
    bits -= 8;
    bytes[length++] = held >> bits;
  }
  return bytes.subarray(0, length);
}

/** Undoes the run-length coding, as far as `wanted` bytes. */
function expand(packed: Buffer, wanted: number): Buffer {
  const bytes = Buffer.alloc(wanted);
  let length = 0;
  for (let at = 0; at < packed.length && length < wanted; at++) {
    const byte = packed[at] ?? 0;
    const count = byte === REPEAT ? (packed[++at] ?? 0) : 0;
    if (count === 0) bytes[length++] = byte;
    else {
      const end = Math.min(wanted, length + count - 1);
      bytes.fill(bytes[length - 1] ?? 0, length, end);
      length = end;
    }
  }
  return bytes.subarray(0, length);
}
