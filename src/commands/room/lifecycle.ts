import { on } from "node:events";
import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import * as value from "../../config/values.js";
import { chooseForRoom } from "../../notify/rooms.js";
import { dropUnentitledMessages } from "../../notify/sender.js";
import { featuresOf, findService } from "../../xmpp/disco.js";
import { NS_MUC } from "../../xmpp/muc/join.js";
import type { RoomState } from "../../xmpp/muc/room.js";
import { domainOf, unlessRefused } from "../../xmpp/stanza.js";
import { audit, defineCommand, type Services } from "../command.js";
import { firstWord } from "../parse.js";
import { roomMeant, WHICH_ROOM } from "./target.js";

const PATIENCE_MS = 40_000;

export const roomCreate = defineCommand({
  name: "room create",
  aliases: ["room join"],
  usage: "room create NAME",
  summary: "Create a private room, or enter one that exists",
  access: "admin",
  form: [{ name: "room", label: "The room's name or address" }],
  async run(request) {
    const { services } = request;
    const [name, more] = firstWord(request.args);
    const jid = await addressFor(services, more === "" ? name : "");
    if (services.audience.isKnown(jid)) throw new Problem(`I am in ${jid} already.`);
    const states = on(services.chat, "room", { signal: AbortSignal.timeout(PATIENCE_MS) });
    await chooseForRoom(services, jid, () => ({ adopted: true }));
    const { problem, exposed } = await firstStateOf(jid, states);
    if (problem && !exposed) {
      await chooseForRoom(services, jid, () => ({}));
      throw new Problem(`Room ${jid}: ${problem.message}`);
    }
    audit(request, "room create", { room: jid });
    if (problem) return `I am in ${jid}, but ${problem.message}`;
    return `Room ${jid} is ready. Add people with "room add", and a mailbox with "room link".`;
  },
});

async function firstStateOf(
  jid: string,
  events: AsyncIterable<unknown[] | [string, RoomState]>,
): Promise<Partial<RoomState>> {
  try {
    for await (const [room, state] of events) if (room === jid && state) return state;
  } catch {
    // The time has run out.
  }
  return { problem: new Problem("it does not answer. Check its address.") };
}

async function addressFor({ chat, audience }: Services, name: string): Promise<string> {
  const { session } = chat.online();
  const [known] = audience.rooms;
  const usual = async (): Promise<string | undefined> =>
    known ? domainOf(known.jid) : (await findService(session, NS_MUC, /^(?:conference|muc|rooms)/))?.jid;
  const jid = value.jid.safeParse(name.includes("@") ? name : `${name}@${(await usual()) ?? ""}`).data;
  if (!jid)
    throw new Problem(
      "Give the room's name in one word, or its whole address, such as sales@conference.example.org.",
    );
  if (!(await unlessRefused(featuresOf(session, domainOf(jid))))?.has(NS_MUC)) {
    throw new Problem(`${excerpt(domainOf(jid))} is no room service. Check the address.`);
  }
  return jid;
}

export const roomList = defineCommand({
  name: "room list",
  usage: "room list",
  summary: "List the bot's rooms and their mailboxes",
  access: "admin",
  form: [],
  async run({ services: { audience, chat }, conversation }) {
    const rooms = audience.rooms.filter(
      ({ jid }) => !conversation.destination.isRoom || jid === conversation.jid,
    );
    const lines = rooms.map(({ jid }) => {
      const state = chat.roomState(jid);
      const mail =
        excerpt(audience.mailboxesOf(jid).join(", ")) ||
        (audience.getsMail(jid) ? "mail by rules" : "no mailbox");
      return state?.problem ? `⚠️ ${jid} · ${mail} · ${state.problem.message}` : `✅ ${jid} · ${mail}`;
    });
    return lines.join("\n") || 'I am in no room. Say "room create NAME".';
  },
});

export const roomLeave = defineCommand({
  name: "room leave",
  usage: "room leave",
  summary: "Leave a room that was created or joined from chat; the room stays",
  access: "admin",
  form: [WHICH_ROOM],
  async run(request) {
    const { services, conversation } = request;
    const [{ jid }] = roomMeant(request);
    if (services.config.room.some((room) => room.jid === jid))
      throw new Problem("That room is in the configuration. Take it out there.");
    if (conversation.jid === jid)
      throw new Problem(`Say "room leave ${jid}" in a direct chat, where I can still answer.`);
    await chooseForRoom(services, jid, () => ({}));
    await dropUnentitledMessages(services);
    audit(request, "room leave", { room: jid });
    return `Left ${jid}.`;
  },
});
