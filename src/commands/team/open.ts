import { lookUp } from "../../notify/look-up.js";
import { mailLine } from "../../notify/wording.js";
import { openTickets } from "../../store/tickets.js";
import { defineCommand } from "../command.js";
import { show } from "../show.js";

const MOST_CHECKED = 100;
const MOST_LISTED = 20;

export const open = defineCommand({
  name: "open",
  group: "Team",
  usage: "open",
  summary: "List who has what, and what nobody has",
  details:
    "Mail is open until it is done. Unclaimed mail also leaves the list when it is answered from chat or moved.",
  async run(request) {
    const { conversation, services } = request;
    if (/\d|last/i.test(request.args)) return show.run(request);
    const lines: string[] = [];
    for (const which of ["claimed", "unclaimed"] as const) {
      const stored = await services.store.transaction((tx) =>
        openTickets(tx, conversation.jid, which, MOST_CHECKED),
      );
      const mails = (
        await lookUp(
          services,
          stored.filter(({ mailbox }) => conversation.mailbox(mailbox)),
        )
      ).flatMap(({ now, number, owner }) => {
        if (now === "gone" || (now !== "unknown" && now.role !== "watched" && !owner)) return [];
        const line = now === "unknown" ? `#${number} (its mailbox is down)` : mailLine(now.headline, number);
        return owner ? `${line} · 👀 ${conversation.nameOf(owner)}` : line;
      });
      if (mails.length === 0) continue;
      const listed = mails.slice(0, which === "claimed" ? MOST_CHECKED : MOST_LISTED);
      const total = `${stored.length === MOST_CHECKED ? "at least " : ""}${mails.length}`;
      lines.push(
        `${which === "claimed" ? "👀 Claimed" : "📥 Unclaimed"}: ${total}${listed.length < mails.length ? ", newest first" : ""}`,
        ...listed,
      );
    }
    return lines.join("\n") || "Nothing is open.";
  },
});
