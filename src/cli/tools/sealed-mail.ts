// A sealed mail: a plain cover with the whole original, encrypted by age, as its attachment.
import { createHash } from "node:crypto";
import { Decrypter, Encrypter } from "age-encryption";
import { Problem } from "../../common/problem.js";
import { Header } from "../../message/header.js";
import { sourceOfWire } from "../../message/split.js";
import { filesOf } from "../../message/summarize.js";

export const SEALED_SUBJECT = "Sealed mail";
const FILE_NAME = "mail.eml.age";

export function isSealed(raw: Buffer): boolean {
  return new Header(sourceOfWire(raw).header).has("x-mailbell-sealed");
}

/** Its Message-ID follows from the original's bytes, so that a second run finds the first one's copy. */
export function coverHeader(original: Buffer, address: string, date: Date): Buffer {
  const lines = [
    `From: ${address}`,
    `To: ${address}`,
    `Subject: ${SEALED_SUBJECT}`,
    `Date: ${date.toUTCString().replace("GMT", "+0000")}`,
    `Message-ID: <${createHash("sha256").update(original).digest("hex").slice(0, 32)}@sealed.mailbell.invalid>`,
    "X-Mailbell-Sealed: age",
    "MIME-Version: 1.0",
    'Content-Type: multipart/mixed; boundary="=_sealed"',
  ];
  return Buffer.from(`${lines.join("\r\n")}\r\n\r\n`);
}

export async function seal(header: Buffer, original: Buffer, passphrase: string): Promise<Buffer> {
  const encrypter = new Encrypter();
  encrypter.setPassphrase(passphrase);
  const lines = [
    "--=_sealed",
    "Content-Type: text/plain",
    "",
    `This mail is encrypted. Save the attachment, and open it with: age --decrypt ${FILE_NAME}`,
    "--=_sealed",
    "Content-Type: application/octet-stream",
    `Content-Disposition: attachment; filename="${FILE_NAME}"`,
    "Content-Transfer-Encoding: base64",
    "",
    Buffer.from(await encrypter.encrypt(original))
      .toString("base64")
      .replace(/.{76}(?!$)/g, "$&\r\n"),
    "--=_sealed--",
  ];
  return Buffer.concat([header, Buffer.from(`${lines.join("\r\n")}\r\n`)]);
}

export async function unseal(sealed: Buffer, passphrase: string): Promise<Buffer> {
  const file = (await filesOf(sourceOfWire(sealed))).find(({ attachment }) => attachment.name === FILE_NAME);
  const chunks = [];
  for await (const chunk of file?.content() ?? []) chunks.push(chunk);
  const decrypter = new Decrypter();
  decrypter.addPassphrase(passphrase);
  try {
    return Buffer.from(await decrypter.decrypt(Buffer.concat(chunks)));
  } catch {
    throw new Problem("the passphrase is wrong, or the sealed copy is damaged. Nothing was changed.");
  }
}
