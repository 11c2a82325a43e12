// XEP-0313, from the reader's side: what a client that was away gets to see.
import { createElement as xml } from "ltx";
import { unique } from "../names.js";
import type { Client } from "./client.js";
import { bare, type Message, readStanza } from "./stanzas.js";

const MAM = "urn:xmpp:mam:2";
const RSM = "http://jabber.org/protocol/rsm";

/** Every message from `peer` that reached the client or its archive, in order, each copy that the server took once. */
export async function allFrom(client: Client, peer: string, isRoom: boolean): Promise<Message[]> {
  const keeper = isRoom ? peer : client.jid;
  const copies = await readArchive(client, keeper);
  for (const message of client.messages) {
    if ((message.type === "groupchat") !== isRoom) continue;
    const stamp = message.element.getChildren("stanza-id").find(({ attrs }) => attrs.by === keeper);
    const id = stamp?.attrs.id ?? unique("unstamped");
    if (!copies.has(id)) copies.set(id, message);
  }
  return [...copies.values()].filter(({ from, body }) => bare(from) === peer && body !== "");
}

/** The last page of the client's own archive. */
export async function latestArchived(client: Client): Promise<Message[]> {
  return [...(await readArchive(client, client.jid, true)).values()];
}

async function readArchive(
  client: Client,
  keeper: string,
  lastPageOnly = false,
): Promise<Map<string, Message>> {
  const queryid = unique("query");
  for (let after = ""; ; ) {
    const paging = xml(
      "set",
      { xmlns: RSM },
      xml("max", {}, "50"),
      ...(lastPageOnly ? [xml("before")] : []),
      ...(after ? [xml("after", {}, after)] : []),
    );
    const reply = await client.iq(
      xml("iq", { type: "set", to: keeper }, xml("query", { xmlns: MAM, queryid }, paging)),
    );
    const fin = reply.getChild("fin");
    after = fin?.getChild("set")?.getChildText("last") ?? "";
    if (lastPageOnly || fin?.attrs.complete === "true" || after === "") break;
  }
  const archived = new Map<string, Message>();
  for (const { element, at } of client.messages) {
    const result = element.getChild("result", MAM);
    const message = result?.getChild("forwarded")?.getChild("message");
    if (!message || result?.attrs.queryid !== queryid) continue;
    const copy = { ...readStanza(message.toString(), at), body: message.getChildText("body") ?? "" };
    const isFromPeer = bare(copy.from) !== client.jid;
    archived.set(result.attrs.id, {
      ...copy,
      body: (isFromPeer && (await client.decrypt?.(copy))) || copy.body,
    });
  }
  return archived;
}
