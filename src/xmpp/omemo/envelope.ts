// XEP-0384 0.3: the encrypted element of a message.
import { xml } from "@xmpp/client";
import type { Envelope } from "../../ratchet/envelope.js";
import type { Element } from "../library.js";
import { attribute } from "../stanza.js";

export const NS_OMEMO = "eu.siacs.conversations.axolotl";
export const DEVICE_LIST = `${NS_OMEMO}.devicelist`;
const FALLBACK =
  'This message is encrypted with OMEMO. If your client cannot read it, say "!encryption off".';

export function isDeviceId(id: number): boolean {
  return Number.isInteger(id) && id > 0 && id < 2 ** 32;
}

export function readEnvelope(message: Element): Envelope | undefined {
  const encrypted = message.getChild("encrypted", NS_OMEMO);
  const header = encrypted?.getChild("header");
  const sender = Number(attribute(header, "sid"));
  if (!header || !isDeviceId(sender)) return undefined;
  const keys = header.getChildren("key").map((key) => ({
    device: Number(attribute(key, "rid")),
    isOpening: ["true", "1"].includes(attribute(key, "prekey")),
    data: key.text(),
  }));
  return {
    sender,
    keys,
    iv: header.getChildText("iv") ?? "",
    payload: encrypted?.getChildText("payload") ?? "",
  };
}

/** With the hints for clients that lack OMEMO (XEP-0380), and for archives. */
export function envelopeElements({ sender, keys, iv, payload }: Envelope): Element[] {
  const header = xml(
    "header",
    { sid: String(sender) },
    ...keys.map(({ device, isOpening, data }) =>
      xml("key", { rid: String(device), ...(isOpening && { prekey: "true" }) }, data),
    ),
    xml("iv", {}, iv),
  );
  return [
    xml("encrypted", { xmlns: NS_OMEMO }, header, ...(payload ? [xml("payload", {}, payload)] : [])),
    xml("store", { xmlns: "urn:xmpp:hints" }),
    ...(payload
      ? [xml("encryption", { xmlns: "urn:xmpp:eme:0", namespace: NS_OMEMO }), xml("body", {}, FALLBACK)]
      : []),
  ];
}
