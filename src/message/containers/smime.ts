// S/MIME's opaque form (RFC 8551, RFC 5652). The signature is not checked.
import type { Part } from "../structure.js";
import { Damaged } from "./packed.js";

const SIGNED_DATA = Buffer.from("06092a864886f70d010702", "hex");

export function isOpaque({ type, fileName, params }: Part): boolean {
  const isNamedSo = type === "application/octet-stream" && fileName.toLowerCase() === "smime.p7m";
  return (
    (/^application\/(?:x-)?pkcs7-mime$/.test(type) || isNamedSo) && params["smime-type"] !== "certs-only"
  );
}

/** Old programs do not say in the header which it is. */
export function isSignedData(start: Buffer): boolean {
  return start.subarray(0, 24).includes(SIGNED_DATA);
}

/** The MIME entity inside. Throws `Damaged`. */
export async function readSignedData(bytes: Buffer): Promise<Buffer> {
  const { Constructed, fromBER, OctetString } = await import("asn1js");
  let node: unknown = fromBER(bytes).result;
  // ContentInfo.content, SignedData, encapContentInfo, eContent.
  for (const index of [1, 0, 2, 1, 0])
    node = node instanceof Constructed ? node.valueBlock.value[index] : undefined;
  if (!(node instanceof OctetString)) throw new Damaged();
  return Buffer.from(node.getValue());
}
