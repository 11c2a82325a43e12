import { closeSync, openSync, readSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { UnreadableValue } from "./error.js";

const MAX_MEGABYTES = 4;
const MAX_BYTES = MAX_MEGABYTES * 1024 * 1024;
const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "does not exist; check the path",
  EACCES: "may not be read by this user; check its owner and permissions",
  EISDIR: "is a folder, not a file",
};

/** An absolute path. No shell has seen a path written in a file, so `~` is handled here. */
export function resolvePath(folder: string, path: string): string {
  return resolve(
    folder,
    path.replace(/^~(?=$|[/\\])/, () => homedir()),
  );
}

/** A file's text with `\n` line ends, however an editor saved it. Errors speak of it as `name`. */
export function readTextFile(path: string, name: string): string {
  const bytes = readBytes(path, name);
  if (bytes.length > MAX_BYTES)
    throw new UnreadableValue(`${name} is larger than ${MAX_MEGABYTES} MB; check the path`);
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r+\n|\r/g, "\n");
  // Guessing a code page could silently change a password.
  const garbled = text.split("\n").findIndex((line) => line.includes("\uFFFD") || line.includes("\0"));
  if (garbled >= 0)
    throw new UnreadableValue(`${name} is not UTF-8 text (line ${garbled + 1}); save it as UTF-8`);
  return text;
}

/** Reads one byte past the limit at most; a pipe has no size to ask for beforehand. */
function readBytes(path: string, name: string): Buffer {
  const buffer = Buffer.allocUnsafe(MAX_BYTES + 1);
  let length = 0;
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    for (let read = 1; read > 0 && length < buffer.length; length += read) {
      read = readSync(file, buffer, length, buffer.length - length, null);
    }
    return buffer.subarray(0, length);
  } catch (error) {
    const code = error instanceof Error && "code" in error ? String(error.code) : "unknown cause";
    throw new UnreadableValue(`${name} ${CAUSES[code] ?? `cannot be read (${code})`}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** UTF-16 shows in its byte-order mark, or else in the zero half of the first (ASCII) character. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}
