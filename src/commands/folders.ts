import { excerpt } from "../common/wording.js";
import { defineCommand } from "./command.js";
import { inEachMailbox } from "./each-mailbox.js";

const MOST_LISTED = 200;

export const folders = defineCommand({
  name: "folders",
  access: "search",
  aliases: ["labels"],
  group: "Find",
  usage: "folders",
  summary: "List the folders, with unread counts",
  async run({ conversation }) {
    const { results, failures } = await inEachMailbox(conversation.mailboxes, async (mailbox) => {
      const all = await mailbox.folders();
      const lines = all.slice(0, MOST_LISTED).map(({ name, unread }) => {
        return `• ${excerpt(name)}${unread > 0 ? ` (${unread.toLocaleString("en")} unread)` : ""}`;
      });
      return [
        `📁 ${mailbox.name}`,
        ...lines,
        ...(all.length > MOST_LISTED ? [`and ${all.length - MOST_LISTED} more`] : []),
      ];
    });
    return [...results.flat(), ...failures.map(({ line }) => line)].join("\n");
  },
});
