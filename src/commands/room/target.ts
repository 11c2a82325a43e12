import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import type { RoomConfig } from "../../config/schema.js";
import type { Question } from "../../xmpp/data-form.js";
import type { Room } from "../../xmpp/muc/room.js";
import type { Session } from "../../xmpp/session.js";
import { StanzaError } from "../../xmpp/stanza.js";
import type { Request } from "../command.js";
import { firstWord } from "../parse.js";

export const WHICH_ROOM: Question = { name: "room", label: "Room", type: "list-single" };

function names(word: string, jid: string): boolean {
  return jid === word || jid.startsWith(`${word}@`);
}

/**
 * The room that the command was given in, or else the one that it names first; and the other arguments.
 * The `needed` words are never a room, as a mailbox or a setting may share its name with one.
 */
export function roomMeant(
  { args, conversation, services }: Request,
  needed = 0,
): [room: RoomConfig, rest: string] {
  const { rooms } = services.audience;
  const [word, rest] = firstWord(args);
  const here = rooms.find(({ jid }) => jid === conversation.jid);
  const hasWordToSpare = args.split(/\s+/).length > needed;
  const [named, other] = rooms.filter(({ jid }) => names(word, jid));
  if (here && names(word, here.jid) && hasWordToSpare) return [here, rest];
  if (here && named && hasWordToSpare)
    throw new Problem("In a room I manage only that room. Name another in a direct chat.");
  if (here) return [here, args];
  if (named && !other) return [named, rest];
  const lack = word && !named ? `I am in no room "${excerpt(word)}".` : "Which room?";
  throw new Problem(`${lack} Put its address first; "room list" has them.`);
}

/** Runs `work` as the room's owner, while the bot's own upkeep of that room waits. */
export function asOwner<T>(
  { services }: Request,
  jid: string,
  work: (room: Room, session: Session) => Promise<T>,
): Promise<T> {
  const link = services.chat.online();
  const room = link.room(jid);
  if (!room.isOwner)
    throw new Problem(`I am not an owner of ${jid}. Have one of its owners make ${link.session.jid} one.`);
  return room
    .administer(() => work(room, link.session))
    .catch((error: unknown) => {
      throw error instanceof StanzaError ? new Problem(`The server refused that (${error.message}).`) : error;
    });
}
