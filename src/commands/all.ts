import { digest, dnd, mute, quiet, unmute } from "./alerts/pause.js";
import { rule } from "./alerts/rule.js";
import { privacy, settings, timezone } from "./alerts/settings.js";
import type { Command } from "./command.js";
import { confirm } from "./confirm.js";
import { contacts } from "./contacts.js";
import { distrust, encryption, fingerprint, trust } from "./encryption.js";
import { archive, copy, move, spam, trash } from "./file.js";
import { files } from "./files.js";
import { folders } from "./folders.js";
import { help } from "./help.js";
import { mark, markRead, markUnread, star, unstar } from "./mark.js";
import { ROOM_COMMANDS } from "./room/room.js";
import { inbox, more, search } from "./search.js";
import { show } from "./show.js";
import { snooze } from "./snooze.js";
import { status } from "./status.js";
import { claim, done, remind, unclaim } from "./team/claim.js";
import { open } from "./team/open.js";
import { stats } from "./team/stats.js";
import { thread } from "./thread.js";
import { undo } from "./undo.js";
import { compose, forward } from "./write/compose.js";
import { reply, replyAll, rsvp } from "./write/reply.js";
import { cancel, send } from "./write/send.js";

/** In the order of `help` and of the manual. */
export const COMMANDS: readonly Command[] = [
  ...[inbox, search, more, folders],
  ...[show, thread, files],
  ...[markRead, markUnread, mark, star, unstar, archive, trash, spam, move, copy, snooze, undo],
  ...[reply, replyAll, forward, compose, rsvp, send, cancel, contacts],
  ...[mute, unmute, quiet, digest, dnd, rule, privacy, timezone, settings],
  ...[claim, unclaim, done, open, remind, stats],
  ...[status, help, confirm, encryption, fingerprint, trust, distrust, ...ROOM_COMMANDS],
];
