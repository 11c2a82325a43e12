import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import * as value from "../../config/values.js";
import { chooseForRoom } from "../../notify/rooms.js";
import { invite } from "../../xmpp/muc/invitations.js";
import { fetchAffiliations, MEMBERSHIPS, setAffiliation } from "../../xmpp/muc/owner.js";
import { StanzaError } from "../../xmpp/stanza.js";
import { audit, type Command, defineCommand, type Request } from "../command.js";
import { asOwner, roomMeant, WHICH_ROOM } from "./target.js";

const MOST_PEOPLE = 200;

export const roomAdd = defineCommand({
  ...membership("add"),
  summary: "Make people members of a room, and invite them",
});
export const roomRemove = defineCommand({ ...membership("remove"), summary: "Put people out of a room" });

function membership(verb: "add" | "remove"): Omit<Command, "summary"> {
  return {
    name: `room ${verb}`,
    usage: `room ${verb} JID...`,
    access: "admin",
    form: [WHICH_ROOM, { name: "jids", label: "People", type: "jid-multi" }],
    run: (request) => changeMembers(request, verb),
  };
}

function changeMembers(request: Request, verb: "add" | "remove"): Promise<string> {
  const [{ jid: room, members: declared }, rest] = roomMeant(request);
  const words = [...new Set(rest.split(/[\s,;]+/).filter((word) => word !== "" && word !== "and"))];
  if (words.length === 0 || words.length > MOST_PEOPLE)
    throw new Problem(`Give up to ${MOST_PEOPLE} chat addresses, such as anna@example.org.`);
  return asOwner(request, room, async ({ occupants }, session) => {
    const present = await fetchAffiliations(session, room);
    async function change(jid: string): Promise<string> {
      if (jid === session.jid) return `⚠️ ${jid} is the bot itself.`;
      const isMember = MEMBERSHIPS.includes(present?.get(jid) ?? "");
      const affiliation = verb === "add" ? "member" : "none";
      // An owner who is added again stays an owner, and a ban is not lifted by a removal.
      if (isMember !== (verb === "add")) {
        await setAffiliation(session, room, jid, affiliation);
        occupants.affiliations.set(jid, affiliation);
        audit(request, `room ${verb}`, { room, jid });
      }
      await chooseForRoom(request.services, room, ({ removed = [], ...others }) => ({
        ...others,
        removed: [
          ...removed.filter((each) => each !== jid),
          ...(verb === "remove" && declared.includes(jid) ? [jid] : []),
        ],
      }));
      if (verb === "remove") return isMember ? `✅ ${jid} was removed.` : `• ${jid} was no member.`;
      invite(session, room, jid);
      return isMember
        ? `• ${jid} was a member already, and is invited again.`
        : `✅ ${jid} was added and invited.`;
    }
    const lines = [];
    for (const word of words) {
      const jid = value.jid.safeParse(word).data;
      const refused = (error: unknown): string => {
        if (!(error instanceof StanzaError)) throw error;
        return `⚠️ ${jid}: the server refused (${error.message}).`;
      };
      lines.push(jid ? await change(jid).catch(refused) : `⚠️ "${excerpt(word)}" is not a chat address.`);
    }
    return lines.join("\n");
  });
}
