import { sourceOfBytes } from "./bytes.js";
import { Damaged } from "./containers/packed.js";
import { isOpaque, isSignedData, readSignedData } from "./containers/smime.js";
import { readContent } from "./decode.js";
import { Header } from "./header.js";
import { MAX_OPENED_CONTAINERS } from "./limits.js";
import { type Roles, rolesOf } from "./roles.js";
import type { MailSource } from "./source.js";
import { allParts, type OpenMail, openMail } from "./structure.js";
import { TextReader } from "./text.js";

/** A mail, or an attached one, taken out of any opaque signature and sorted into text and files. */
export interface Letter extends OpenMail {
  readonly header: Header;
  readonly roles: Roles;
  readonly text: TextReader;
  readonly protection: "signed" | "encrypted" | undefined;
}

/** How much of one mail may still be downloaded to look inside its containers. */
export class Allowance {
  #bytes: number;
  #containers = MAX_OPENED_CONTAINERS;

  constructor(bytes: number) {
    this.#bytes = bytes;
  }

  take(bytes: number): boolean {
    if (bytes > this.#bytes || this.#containers === 0) return false;
    this.#bytes -= bytes;
    this.#containers--;
    return true;
  }
}

export async function openLetter(
  source: MailSource,
  header: Header,
  allowance: Allowance,
  problems: Set<string>,
): Promise<Letter> {
  const mail = await openMail(source, header, problems);
  const parts = allParts(mail.root);
  const opaque = parts.find(isOpaque);
  const isOpaquelySigned = opaque !== undefined && isSignedData(await readContent(mail.source, opaque, 256));
  if (isOpaquelySigned && !allowance.take(opaque.size))
    problems.add("its signed content is too large to open");
  else if (isOpaquelySigned) {
    try {
      const inner = sourceOfBytes(await readSignedData(await readContent(mail.source, opaque)));
      const letter = await openLetter(inner, new Header(inner.header), allowance, problems);
      return { ...letter, header, protection: letter.protection ?? "signed" };
    } catch (error) {
      if (!(error instanceof Damaged)) throw error;
      problems.add("its signed content is damaged");
    }
  }
  const has = (type: string): boolean => parts.some((part) => part.type === type);
  const isSigned = isOpaquelySigned || has("multipart/signed");
  const isEncrypted =
    (opaque && !isOpaquelySigned) || has("multipart/encrypted") || has("application/pgp-encrypted");
  const roles = rolesOf(mail.root);
  return {
    ...mail,
    header,
    roles,
    text: new TextReader(mail.source, roles.body, mail.charset),
    protection: isEncrypted ? "encrypted" : isSigned ? "signed" : undefined,
  };
}
