import { isWaiting, lookUp } from "../../notify/look-up.js";
import { mailLine } from "../../notify/wording.js";
import { openTickets } from "../../store/tickets.js";
import { defineCommand, type Request } from "../command.js";
import { show } from "../show.js";

const PAGE = 100;
const MOST_CHECKED = 1_000;
const LISTS = [
  { which: "claimed", title: "👀 Claimed", most: 100 },
  { which: "unclaimed", title: "📥 Unclaimed", most: 20 },
] as const;

export const open = defineCommand({
  name: "open",
  group: "Team",
  usage: "open",
  summary: "List who has what, and what nobody has",
  details: "Mail is open until it is done. Unclaimed mail also leaves the list when it is answered or moved.",
  async run(request) {
    if (/\d|last/i.test(request.args)) return show.run(request);
    const lines: string[] = [];
    for (const list of LISTS) {
      const { found, isAll } = await openLines(request, list);
      if (found.length > 0) {
        const order = found.length > list.most ? ", newest first" : "";
        lines.push(
          `${list.title}: ${isAll ? "" : "at least "}${found.length}${order}`,
          ...found.slice(0, list.most),
        );
      } else if (!isAll)
        lines.push(`${list.title}: none among the newest ${MOST_CHECKED.toLocaleString("en")} mails`);
    }
    return lines.join("\n") || "Nothing is open.";
  },
});

/** Only the mail server knows what has been dealt with elsewhere, so this asks it a page at a time. */
async function openLines(
  { conversation, services }: Request,
  { which, most }: (typeof LISTS)[number],
): Promise<{ found: string[]; isAll: boolean }> {
  const found: string[] = [];
  for (let offset = 0; offset < MOST_CHECKED && found.length < most; offset += PAGE) {
    const stored = await services.store.transaction((tx) =>
      openTickets(tx, conversation.jid, which, PAGE, offset),
    );
    const reachable = stored.filter(({ mailbox }) => conversation.mailbox(mailbox));
    for (const { now, number, owner } of await lookUp(services, reachable)) {
      if (now === "gone" || (now !== "unknown" && !isWaiting(now) && !owner)) continue;
      const line = now === "unknown" ? `#${number} (its mailbox is down)` : mailLine(now.headline, number);
      found.push(owner ? `${line} · 👀 ${conversation.nameOf(owner)}` : line);
    }
    if (stored.length < PAGE) return { found, isAll: true };
  }
  return { found, isAll: false };
}
