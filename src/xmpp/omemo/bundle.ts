// XEP-0384 0.3: a device's public keys.
import { xml } from "@xmpp/client";
import { bytesOf, decodeKey, encodeKey, textOf } from "../../ratchet/keys.js";
import type { Bundle } from "../../ratchet/own-keys.js";
import type { Element } from "../library.js";
import { fetchItem, publishItem } from "../pep.js";
import type { Session } from "../session.js";
import { attribute } from "../stanza.js";
import { NS_OMEMO } from "./envelope.js";

function nodeOf(device: number): string {
  return `${NS_OMEMO}.bundles:${device}`;
}

/** Throws if it is missing or malformed. */
export async function fetchBundle(session: Session, jid: string, device: number): Promise<Bundle> {
  const bundle = await fetchItem(session, jid, nodeOf(device));
  const bytes = (element: Element | undefined): Buffer => Buffer.from(element?.text() ?? "", "base64");
  const numbered = (element: Element | undefined, id: string): { id: number; public: string } => ({
    id: Number(attribute(element, id)) >>> 0,
    public: decodeKey(bytes(element)),
  });
  return {
    identity: decodeKey(bytes(bundle?.getChild("identityKey"))),
    signed: {
      ...numbered(bundle?.getChild("signedPreKeyPublic"), "signedPreKeyId"),
      signature: textOf(bytes(bundle?.getChild("signedPreKeySignature"))),
    },
    preKeys: (bundle?.getChild("prekeys")?.getChildren("preKeyPublic") ?? []).map((key) =>
      numbered(key, "preKeyId"),
    ),
  };
}

/** A bundle takes seconds of a stock rate limit, so it is sent only if the server's is out of date. */
export async function publishBundle(session: Session, device: number, bundle: Bundle): Promise<void> {
  const published = await fetchBundle(session, session.jid, device).catch(() => undefined);
  if (JSON.stringify(published) === JSON.stringify(bundle)) return;
  const { identity, signed, preKeys } = bundle;
  const text = (key: string): string => encodeKey(key).toString("base64");
  const element = xml(
    "bundle",
    { xmlns: NS_OMEMO },
    xml("signedPreKeyPublic", { signedPreKeyId: String(signed.id) }, text(signed.public)),
    xml("signedPreKeySignature", {}, bytesOf(signed.signature).toString("base64")),
    xml("identityKey", {}, text(identity)),
    xml(
      "prekeys",
      {},
      ...preKeys.map((key) => xml("preKeyPublic", { preKeyId: String(key.id) }, text(key.public))),
    ),
  );
  await publishItem(session, nodeOf(device), "current", element);
}
