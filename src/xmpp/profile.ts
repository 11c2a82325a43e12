// The bot's name and picture: XEP-0172 and XEP-0084, and XEP-0054 for rooms and older clients.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { xml } from "@xmpp/client";
import { fetchItem, publishItem } from "./pep.js";
import type { Session } from "./session.js";
import { unlessRefused } from "./stanza.js";

const NS_NICK = "http://jabber.org/protocol/nick";
const NS_DATA = "urn:xmpp:avatar:data";
const NS_METADATA = "urn:xmpp:avatar:metadata";
const NAME = "Mailbell";

/** Leaves alone whatever an admin has given the account. */
export async function publishProfile(session: Session): Promise<void> {
  const picture = await readFile(new URL("../../assets/avatar.png", import.meta.url));
  const [data, type] = [picture.toString("base64"), "image/png"];
  const card = (
    await unlessRefused(session.request("get", undefined, xml("vCard", { xmlns: "vcard-temp" })))
  )?.getChild("vCard");
  if (card?.getChild("PHOTO") || card?.getChildText("FN")) return;
  if (await fetchItem(session, session.jid, NS_METADATA)) return;

  const photo = xml("PHOTO", {}, xml("TYPE", {}, type), xml("BINVAL", {}, data));
  await unlessRefused(
    session.request(
      "set",
      undefined,
      xml("vCard", { xmlns: "vcard-temp" }, xml("FN", {}, NAME), xml("NICKNAME", {}, NAME), photo),
    ),
  );
  const id = createHash("sha1").update(picture).digest("hex");
  const info = xml("info", { id, type, bytes: String(picture.length), width: "96", height: "96" });
  await publishItem(session, NS_NICK, "current", xml("nick", { xmlns: NS_NICK }, NAME));
  await publishItem(session, NS_DATA, id, xml("data", { xmlns: NS_DATA }, data));
  await publishItem(session, NS_METADATA, id, xml("metadata", { xmlns: NS_METADATA }, info));
}
