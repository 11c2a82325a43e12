import { Problem } from "../../common/problem.js";
import { instantOf, wallClockAt } from "../../common/time-zone.js";
import { roughDuration } from "../../common/timing.js";
import { counted } from "../../common/wording.js";
import { person } from "../../notify/people.js";
import { arrivalsSince } from "../../store/tickets.js";
import { defineCommand } from "../command.js";
import { plain } from "../parse.js";

const DAY_MS = 86_400_000;
const [USUAL_DAYS, MOST_DAYS] = [7, 90];
const BAR_WIDTH = 12;
const TOP_SENDERS = 5;

export const stats = defineCommand({
  name: "stats",
  group: "Team",
  usage: "stats [DAYS]",
  summary: "Show mail per day, top senders and the time to a first reply",
  details: "It counts the mail that came while the bot watched, and the replies sent from chat.",
  access: "search",
  async run({ args, conversation, services }) {
    const days = Number(plain(args).replace(/ ?d(?:ays?)?$/, "") || USUAL_DAYS);
    if (!Number.isInteger(days) || days < 1 || days > MOST_DAYS)
      throw new Problem(`Give a number of days from 1 to ${MOST_DAYS}.`);
    const timeZone = await conversation.timeZone();
    const today = Math.floor(wallClockAt(Date.now(), timeZone) / DAY_MS) * DAY_MS;
    const dates = Array.from({ length: days }, (_, index) => today - (days - 1 - index) * DAY_MS);
    const starts = dates.map((date) => instantOf(date, timeZone));
    const names = conversation.mailboxes.map(({ name }) => name);
    const mails = await services.store.transaction((tx) => arrivalsSince(tx, names, starts[0] ?? 0));
    const heading = `📊 ${counted(mails.length, "mail")} in ${counted(days, "day")}`;
    if (mails.length === 0) return heading;

    const perDay = tallied(
      mails.map(({ received_at }) => starts.findLastIndex((start) => start <= received_at)),
    );
    const most = Math.max(...perDay.values());
    const chart = dates.map((date, index) => {
      const count = perDay.get(index) ?? 0;
      const bar = "█".repeat(Math.ceil((BAR_WIDTH * count) / most)).padEnd(BAR_WIDTH, "░");
      return `${bar} ${new Date(date).toUTCString().slice(0, 11).replace(",", "")}: ${count}`;
    });
    const senders = [...tallied(mails.map(({ sender }) => sender))]
      .sort((a, b) => b[1] - a[1])
      .slice(0, TOP_SENDERS);
    const waits = mails
      .flatMap(({ received_at, answered_at }) => (answered_at ? answered_at - received_at : []))
      .sort((a, b) => a - b);
    const median = waits[Math.floor(waits.length / 2)];
    return [
      heading,
      ...chart,
      "Top senders:",
      ...senders.map(([address, count]) => `${count} × ${person({ name: "", address })}`),
      median === undefined
        ? "First reply: none sent from chat."
        : `First reply: after ${roughDuration(median)} (median of ${counted(waits.length, "mail")}).`,
    ].join("\n");
  },
});

function tallied<T>(items: readonly T[]): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}
