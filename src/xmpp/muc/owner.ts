// XEP-0045 §9 and §10: a room's settings and who belongs to it.
import { xml } from "@xmpp/client";
import { type Form, readForm, submission } from "../data-form.js";
import type { Session } from "../session.js";

const NS_OWNER = "http://jabber.org/protocol/muc#owner";

/** Wanted values by field name. A field that a server does not offer is passed over. */
export type Settings = Readonly<Record<string, string>>;

export const PERSISTENT: Settings = { "muc#roomconfig_persistentroom": "1" };
export const ARCHIVED: Settings = { mam: "1", "muc#roomconfig_enablearchiving": "1" };
export const PRIVATE: Settings = {
  "muc#roomconfig_membersonly": "1",
  "muc#roomconfig_whois": "anyone",
  "muc#roomconfig_publicroom": "0",
  public_list: "0",
};

async function fetchForm(session: Session, room: string): Promise<Form> {
  const reply = await session.request("get", room, xml("query", { xmlns: NS_OWNER }));
  return readForm(reply.getChild("query", NS_OWNER));
}

function differences(form: Form, wanted: Settings): string[] {
  return Object.keys(wanted).filter((name) => form.has(name) && form.get(name)?.values[0] !== wanted[name]);
}

/**
 * Changes the wanted fields and returns those that did not take. Every other field is sent back as
 * it came, since a server may reset what is left out. A new room needs a submission to unlock it.
 */
export async function configure(
  session: Session,
  room: string,
  wanted: Settings,
  isNew: boolean,
): Promise<string[]> {
  const form = await fetchForm(session, room);
  if (!isNew && differences(form, wanted).length === 0) return [];
  const fields = [...form].map(([name, { values }]) => {
    const value = wanted[name];
    return [name, value === undefined ? values : [value]] as const;
  });
  await session.request("set", room, xml("query", { xmlns: NS_OWNER }, submission(fields)));
  return differences(await fetchForm(session, room), wanted);
}

export async function setAffiliation(
  session: Session,
  room: string,
  jid: string,
  affiliation: "owner" | "member",
): Promise<void> {
  const item = xml("item", { jid, affiliation });
  await session.request("set", room, xml("query", { xmlns: "http://jabber.org/protocol/muc#admin" }, item));
}

/** XEP-0249. */
export function invite(session: Session, room: string, jid: string): void {
  session.post(xml("message", { to: jid }, xml("x", { xmlns: "jabber:x:conference", jid: room })));
}
