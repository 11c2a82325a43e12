// XEP-0045 §7: entering a room.
import { xml } from "@xmpp/client";
import { Problem } from "../../common/problem.js";
import { readForm } from "../data-form.js";
import { discoInfo, ownPresence } from "../disco.js";
import type { Element } from "../library.js";
import type { Session } from "../session.js";
import { attribute, domainOf, isError, resourceOf, StanzaError, senderOf, unlessRefused } from "../stanza.js";

export const NS_MUC = "http://jabber.org/protocol/muc";
export const NS_MUC_USER = "http://jabber.org/protocol/muc#user";
export const Status = { self: "110", created: "201" } as const;
const NICKNAMES_TRIED = 10;

export interface Entry {
  readonly nickname: string;
  readonly created: boolean;
}

export function statusCodes(stanza: Element): string[] {
  const statuses = stanza.getChild("x", NS_MUC_USER)?.getChildren("status") ?? [];
  return statuses.map((status) => attribute(status, "code"));
}

/** Enters the room, which creates it if need be. */
export async function join(session: Session, room: string, preferred: string): Promise<Entry> {
  const base = (await reservedNickname(session, room)) || preferred;
  for (let attempt = 1; ; attempt++) {
    try {
      return await enterAs(session, room, attempt === 1 ? base : `${base}-${attempt}`);
    } catch (error) {
      if (!(error instanceof StanzaError)) throw error;
      if (error.condition !== "conflict" || attempt === NICKNAMES_TRIED) throw refusal(error, session.jid);
    }
  }
}

async function enterAs(session: Session, room: string, nickname: string): Promise<Entry> {
  const noHistory = xml("x", { xmlns: NS_MUC }, xml("history", { maxchars: "0" }));
  const own = await session.exchange(
    ownPresence(`${room}/${nickname}`, "", noHistory),
    (reply) =>
      reply.is("presence") &&
      senderOf(reply) === room &&
      (isError(reply) || (attribute(reply, "type") === "" && statusCodes(reply).includes(Status.self))),
  );
  return { nickname: resourceOf(attribute(own, "from")), created: statusCodes(own).includes(Status.created) };
}

/** §7.12 asks the room; ejabberd keeps nicknames for its whole service instead. */
async function reservedNickname(session: Session, room: string): Promise<string> {
  const info = await unlessRefused(discoInfo(session, room, "x-roomuser-item"));
  const reserved =
    attribute(info, "node") === "x-roomuser-item" && attribute(info?.getChild("identity"), "name");
  if (reserved) return reserved;
  const query = xml("query", { xmlns: "jabber:iq:register" });
  const registration = (await unlessRefused(session.request("get", domainOf(room), query)))?.getChild(
    "query",
  );
  if (!registration?.getChild("registered")) return "";
  return readForm(registration).get("muc#register_roomnick")?.values[0] ?? "";
}

function refusal(error: StanzaError, bot: string): Problem {
  const remedies: Record<string, string> = {
    "registration-required": `Ask one of its owners to make ${bot} a member.`,
    forbidden: `Ask an owner to lift the ban on ${bot}, or the server's admin to let it create rooms.`,
    "not-allowed": `Create the room and make ${bot} an owner, or let it create rooms.`,
    "not-authorized": "Remove the room's password, and make it members-only instead.",
    conflict: "Choose another xmpp.nickname.",
    gone: `The server keeps a destroyed room's address blocked. Have its admin create it again (or, in Prosody, set muc_tombstones = false), or use another address.`,
  };
  const remedy = remedies[error.condition] ?? "Check the room's address, and that its service is up.";
  return new Problem(`it would not let the bot in (${error.message}). ${remedy}`, {
    needsPerson: error.condition === "gone",
  });
}
