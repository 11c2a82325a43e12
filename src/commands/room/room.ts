import { type Command, defineCommand, findCommand } from "../command.js";
import { confirm } from "../confirm.js";
import { firstWord } from "../parse.js";
import { roomCreate, roomLeave, roomList } from "./lifecycle.js";
import { roomLink, roomUnlink } from "./link.js";
import { roomAdd, roomRemove } from "./members.js";
import { roomConfig, roomSet } from "./settings.js";

const PARTS = [
  roomCreate,
  roomList,
  roomConfig,
  roomSet,
  roomAdd,
  roomRemove,
  roomLink,
  roomUnlink,
  roomLeave,
];
const DETAILS = [
  ...PARTS.map(({ usage }) => usage),
  "In a direct chat, name the room first: room set support topic Hello",
].join("\n");

const room = defineCommand({
  name: "room",
  group: "More",
  usage: "room ...",
  summary: "Manage rooms; for admins",
  details: DETAILS,
  access: "admin",
  async run(request) {
    const [verb, args] = firstWord(request.args);
    return (
      (verb === "confirm" ? confirm : findCommand(PARTS, `room ${verb}`))?.run({ ...request, args }) ??
      DETAILS
    );
  },
});

export const ROOM_COMMANDS: readonly Command[] = [room, ...PARTS];
