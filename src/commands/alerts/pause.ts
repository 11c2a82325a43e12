// When mail is posted.
import { Problem } from "../../common/problem.js";
import { postDigest } from "../../notify/digest.js";
import { defineCommand } from "../command.js";
import { plain } from "../parse.js";
import { parseClock, parseWhen } from "../when.js";
import { choose, OFF } from "./choose.js";
import { describe, FOR_GOOD } from "./describe.js";

const HELD = "Urgent mail still comes; the rest follows as one digest, less what you have read by then.";
const LONGEST_MUTE_MS = 366 * 86_400_000;

export const mute = defineCommand({
  name: "mute",
  group: "Alerts",
  usage: "mute [1h]",
  summary: "Hold mail for a while, or until you unmute",
  details: HELD,
  async run(request) {
    const words = plain(request.args);
    if (OFF.test(words)) return unmute.run(request);
    if (/^\d+$/.test(words))
      throw new Problem("Add a unit, as in 30m or 2h, or give a time of day, like 14:00.");
    const until =
      words === "" ? FOR_GOOD : parseWhen(words, Date.now(), await request.conversation.timeZone());
    if (!until || until <= Date.now() || (words !== "" && until > Date.now() + LONGEST_MUTE_MS)) {
      throw new Problem("For how long? Give a time within a year, like 1h, 14:30 or tomorrow.");
    }
    return `${describe.mute(await choose(request, { mutedUntil: until }))} ${HELD}`;
  },
});

export const unmute = defineCommand({
  name: "unmute",
  group: "Alerts",
  usage: "unmute",
  summary: "Post mail again, starting with what was held",
  run: (request) => choose(request, { mutedUntil: undefined }).then(() => "Unmuted."),
});

export const quiet = defineCommand({
  name: "quiet",
  group: "Alerts",
  usage: "quiet 22:00-07:00 | quiet off",
  summary: "Hold mail during these hours of each day",
  details: HELD,
  async run(request) {
    const words = plain(request.args).replace(/^from /, "");
    if (words === "") return describe.quiet(await request.conversation.preferences());
    if (OFF.test(words)) return describe.quiet(await choose(request, { quiet: undefined }));
    const [from, to, more] = words.split(/ ?[-‐–—] ?| to | until |(?<=\d) (?=\d)/).map(parseClock);
    if (from === undefined || to === undefined || from === to || more !== undefined) {
      throw new Problem(
        `Give two different times, as in ${request.conversation.typed("quiet 22:00-07:00")}.`,
      );
    }
    return `${describe.quiet(await choose(request, { quiet: { from, to } }))} ${HELD}`;
  },
});

export const digest = defineCommand({
  name: "digest",
  group: "Alerts",
  usage: "digest 08:00 | digest hourly | digest now | digest off",
  summary: "Get mail as one list at set times",
  details:
    'Urgent mail still comes at once. "digest rules 17:00" sets the time only for mail that a rule holds.',
  async run(request) {
    const { conversation, services } = request;
    const words = plain(request.args);
    if (words === "") return describe.digest(await conversation.preferences());
    if (OFF.test(words)) return describe.digest(await choose(request, { digest: undefined }));
    if (words === "now")
      return (await postDigest(services, conversation.jid, ["digest", "notify"])) > 0
        ? []
        : "No unread mail is held.";
    const when = words.replace(/^(?:(?:rules|daily|at) )+/, "");
    const at = when === "hourly" ? when : parseClock(when === "daily" ? "morning" : when);
    if (at === undefined)
      throw new Problem(`Give a time, as in ${conversation.typed("digest 08:00")}, or hourly, now or off.`);
    return describe.digest(await choose(request, { digest: { at, all: !words.startsWith("rules") } }));
  },
});

export const dnd = defineCommand({
  name: "dnd",
  group: "Alerts",
  usage: "dnd on | dnd off",
  summary: "Hold mail while your status is do-not-disturb",
  details: HELD,
  async run(request) {
    const { conversation, services } = request;
    const word = plain(request.args);
    if (conversation.destination.isRoom)
      throw new Problem('A room has no status of its own. Use "!mute" or "!quiet" here.');
    if (OFF.test(word)) return describe.dnd(await choose(request, { heedsDnd: undefined }));
    if (!/^(?:on|yes)$/.test(word))
      return `${describe.dnd(await conversation.preferences())} Say "dnd on" or "dnd off".`;
    services.chat.online().contacts.subscribe(conversation.jid);
    return `${describe.dnd(await choose(request, { heedsDnd: true }))} Accept my contact request, if you get one, so that I can see your status.`;
  },
});
