// Tokens and private keys, under AES-256-GCM.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Problem } from "../common/problem.js";

const [NONCE_BYTES, TAG_BYTES] = [12, 16];

export interface KeySource {
  readonly secret_key?: string | undefined;
  readonly data_dir: string;
}

export function keyFile(dataDir: string): string {
  return join(dataDir, "secret.key");
}

/** What the folder's key file holds, or else a new key. */
export function keyTextFor(dataDir: string): string {
  return existsSync(keyFile(dataDir))
    ? readFileSync(keyFile(dataDir), "utf8").trim()
    : randomBytes(32).toString("base64url");
}

/** The key file is made when the first secret is sealed. */
export class Cipher {
  readonly #source: KeySource;
  #key: Buffer | undefined;

  constructor(source: KeySource) {
    this.#source = source;
  }

  /** The name is authenticated too, so that one secret cannot be passed off as another. */
  seal(name: string, secret: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#keyOr("create"), nonce).setAAD(Buffer.from(name));
    return Buffer.concat([nonce, cipher.update(secret), cipher.final(), cipher.getAuthTag()]).toString(
      "base64",
    );
  }

  open(name: string, sealed: string): string {
    const bytes = Buffer.from(sealed, "base64");
    try {
      const cipher = createDecipheriv("aes-256-gcm", this.#keyOr("fail"), bytes.subarray(0, NONCE_BYTES));
      cipher.setAAD(Buffer.from(name)).setAuthTag(bytes.subarray(-TAG_BYTES));
      return Buffer.concat([
        cipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
        cipher.final(),
      ]).toString();
    } catch {
      throw new Problem(
        "what was saved cannot be decrypted. Restore the secret.key file, or the secret_key setting, that it was saved with.",
        { needsPerson: true },
      );
    }
  }

  #keyOr(otherwise: "create" | "fail"): Buffer {
    const { secret_key, data_dir } = this.#source;
    const path = keyFile(data_dir);
    if (!this.#key && !secret_key && otherwise === "create" && !existsSync(path))
      createKeyFile(data_dir, path);
    this.#key ??= Buffer.from(
      hkdfSync("sha256", secret_key ?? readFileSync(path, "utf8").trim(), "", "mailbell secrets", 32),
    );
    return this.#key;
  }
}

/** Whole or not at all, and the first of two processes wins. */
function createKeyFile(folder: string, path: string): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const draft = `${path}.${process.pid}`;
  try {
    writeFileSync(draft, `${keyTextFor(folder)}\n`, { mode: 0o600, flush: true });
    linkSync(draft, path);
  } catch (error) {
    if (!existsSync(path)) throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}
