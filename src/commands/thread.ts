import { counted } from "../common/wording.js";
import { MOST_IN_THREAD } from "../mail/mailbox.js";
import { summarize } from "../message/summarize.js";
import { quoted } from "../notify/wording.js";
import { defineCommand } from "./command.js";
import { listLines } from "./listing.js";
import { mailsMeant, single } from "./target.js";
import { gone } from "./wording.js";

const PREVIEWED = 15;

export const thread = defineCommand({
  name: "thread",
  access: "search",
  group: "Read",
  usage: "thread N",
  summary: "Show a mail's conversation, oldest first",
  async run(request) {
    const mail = single(await mailsMeant(request));
    const mails = await mail.mailbox.thread(mail.ref);
    if (mails.length === 0) return gone([mail]);
    const headings = await listLines(request.conversation, mails);
    const lines = [
      `🧵 ${mails.length >= MOST_IN_THREAD ? "At least " : ""}${counted(mails.length, "mail")}, oldest first`,
    ];
    for (const [index, { ref }] of mails.entries()) {
      const isRecent = index >= mails.length - PREVIEWED;
      const summary = isRecent
        ? await mail.mailbox.read(ref, ({ source }) => summarize(source, "preview"))
        : undefined;
      lines.push(headings[index] ?? "", ...quoted(summary?.snippet ?? ""));
    }
    return lines.join("\n");
  },
});
