import { Problem } from "../../common/problem.js";
import { isTimeZone } from "../../common/time-zone.js";
import * as value from "../../config/values.js";
import { longDate } from "../../notify/dates.js";
import type { Privacy } from "../../store/preferences.js";
import { defineCommand } from "../command.js";
import { plain } from "../parse.js";
import { choose, OFF } from "./choose.js";
import { describe, zoneOf } from "./describe.js";

const LEVELS: readonly [RegExp, Privacy][] = [
  [/^full$/, "full"],
  [/^(?:head|subject|sender)/, "headers"],
  [/^count/, "count"],
];

function zoneOfCity(city: string): string | undefined {
  const zones = Intl.supportedValuesOf("timeZone");
  // The list has some cities under a former name only, such as Kiev and Calcutta.
  const guesses = [...new Set(zones.map((zone) => `${zone.split("/")[0]}/${city}`))];
  return zones.find((zone) => zone.toLowerCase().endsWith(`/${city}`)) ?? guesses.find(isTimeZone);
}

export const timezone = defineCommand({
  name: "timezone",
  aliases: ["tz"],
  group: "Alerts",
  usage: "timezone [Europe/Berlin]",
  summary: "Set the time zone of this conversation",
  async run(request) {
    const name = plain(request.args).replaceAll(" ", "_");
    if (name === "") return describe.timezone(await request.conversation.preferences());
    const found = zoneOfCity(name) ?? value.timeZone.safeParse(name).data;
    if (!found && !OFF.test(name))
      throw new Problem("I do not know that time zone. Give one like Europe/Berlin, New York or UTC.");
    const chosen = await choose(request, { timeZone: found && zoneOf({ timeZone: found }) });
    return `${describe.timezone(chosen)} It is ${longDate(new Date(), chosen.timeZone)}.`;
  },
});

export const privacy = defineCommand({
  name: "privacy",
  group: "Alerts",
  usage: "privacy full | privacy headers | privacy count",
  summary: "Choose how much a notification shows",
  details: '"headers" is the sender and the subject. What you ask for, as with "show", is given in full.',
  async run(request) {
    const [, level] = LEVELS.find(([words]) => words.test(plain(request.args))) ?? [];
    if (level) return describe.privacy(await choose(request, { privacy: level }));
    return `${describe.privacy(await request.conversation.preferences())} The levels are full, headers and count.`;
  },
});

export const settings = defineCommand({
  name: "settings",
  aliases: ["alerts"],
  usage: "settings",
  summary: "Show what is announced here, and when",
  async run({ conversation }) {
    const preferences = await conversation.preferences();
    const named = Object.entries(describe).filter(
      ([name]) => name !== "dnd" || !conversation.destination.isRoom,
    );
    return named.map(([name, say]) => `${name}: ${say(preferences)}`).join("\n");
  },
});
