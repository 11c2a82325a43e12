// XEP-0045 §9 and §10: a room's settings and who belongs to it.
import { xml } from "@xmpp/client";
import { type Form, readForm, submission } from "../data-form.js";
import type { Session } from "../session.js";
import { attribute, bareOf, unlessRefused } from "../stanza.js";
import type { Change } from "./settings.js";

const NS_OWNER = "http://jabber.org/protocol/muc#owner";
const NS_ADMIN = "http://jabber.org/protocol/muc#admin";
export const MEMBERSHIPS: readonly string[] = ["member", "admin", "owner"];

export async function fetchForm(session: Session, room: string): Promise<Form> {
  const reply = await session.request("get", room, xml("query", { xmlns: NS_OWNER }));
  return readForm(reply.getChild("query", NS_OWNER));
}

/** Every other field is sent back as it came, since a server may reset what is left out. Returns the new form. */
export async function submitChanges(
  session: Session,
  room: string,
  form: Form,
  changes: readonly Change[],
): Promise<Form> {
  const changed = new Map([...form, ...changes.map(({ name, field }) => [name, field] as const)]);
  const fields = [...changed].map(([name, { values }]) => [name, values] as const);
  await session.request("set", room, xml("query", { xmlns: NS_OWNER }, submission(fields)));
  return fetchForm(session, room);
}

export async function setAffiliation(
  session: Session,
  room: string,
  jid: string,
  affiliation: "owner" | "member" | "none",
): Promise<void> {
  await session.request("set", room, xml("query", { xmlns: NS_ADMIN }, xml("item", { jid, affiliation })));
}

/** By bare JID. Undefined if the room does not show its members to the bot. */
export async function fetchAffiliations(
  session: Session,
  room: string,
): Promise<Map<string, string> | undefined> {
  const lists = await Promise.all(
    [...MEMBERSHIPS, "outcast"].map((affiliation) =>
      unlessRefused(
        session.request("get", room, xml("query", { xmlns: NS_ADMIN }, xml("item", { affiliation }))),
      ),
    ),
  );
  const items = lists.flatMap((list) => list?.getChild("query")?.getChildren("item") ?? []);
  return (
    lists[0] && new Map(items.map((item) => [bareOf(attribute(item, "jid")), attribute(item, "affiliation")]))
  );
}

export function kick(session: Session, room: string, nick: string): Promise<unknown> {
  return session.request("set", room, xml("query", { xmlns: NS_ADMIN }, xml("item", { nick, role: "none" })));
}
