import type { Command } from "./command.js";
import { help } from "./help.js";
import { mark, markRead, markUnread } from "./mark.js";
import { inbox, more, search } from "./search.js";
import { show } from "./show.js";
import { status } from "./status.js";

/** In the order of `help` and of the manual. */
export const COMMANDS: readonly Command[] = [
  inbox,
  search,
  more,
  show,
  markRead,
  markUnread,
  mark,
  status,
  help,
];
