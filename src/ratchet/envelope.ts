// A text is encrypted once, under a key of its own that then goes to each device.
import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { Rejected } from "./keys.js";

const [KEY_BYTES, TAG_BYTES, IV_BYTES] = [16, 16, 12];

/** Bytes are base64. Stored as JSON. */
export interface Envelope {
  readonly sender: number;
  readonly keys: readonly { readonly device: number; readonly isOpening: boolean; readonly data: string }[];
  readonly iv: string;
  /** Empty in a message that only moves the session on. */
  readonly payload: string;
}

/** `secret` is the key and the tag. */
export function lock(text: string): { iv: Buffer; payload: Buffer; secret: Buffer } {
  const [key, iv] = [randomBytes(KEY_BYTES), randomBytes(IV_BYTES)];
  const cipher = createCipheriv("aes-128-gcm", key, iv);
  const payload = Buffer.concat([cipher.update(text), cipher.final()]);
  return { iv, payload, secret: Buffer.concat([key, cipher.getAuthTag()]) };
}

/** The key came through, so the session is sound; the text is not what was sent with it. */
export class Altered extends Rejected {}

/** Throws `Altered`. */
export function unlock(secret: Buffer, iv: Buffer, payload: Buffer): string {
  try {
    const cipher = createDecipheriv("aes-128-gcm", secret.subarray(0, KEY_BYTES), iv, {
      authTagLength: TAG_BYTES,
    });
    cipher.setAuthTag(secret.subarray(KEY_BYTES));
    return Buffer.concat([cipher.update(payload), cipher.final()]).toString();
  } catch {
    throw new Altered();
  }
}
