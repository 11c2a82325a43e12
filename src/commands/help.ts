import { Problem } from "../common/problem.js";
import { excerpt } from "../common/wording.js";
import { nearest } from "../config/nearest.js";
import { type Command, defineCommand, findCommand } from "./command.js";
import type { Conversation } from "./conversation.js";
import { plain } from "./parse.js";

export const help = defineCommand({
  name: "help",
  aliases: ["commands", "hello", "hi"],
  group: "More",
  usage: "help [COMMAND]",
  summary: "List the commands, or explain one",
  access: "known",
  worksWithoutStore: true,
  async run({ args, conversation, available }) {
    const name = plain(args).replace(/^[!/]/, "").split(" ")[0];
    if (!name) return overview(conversation, available);
    const command = findCommand(available, name);
    if (!command) throw unknownCommand(name, conversation, available);
    const reactions = command.reactions
      ? `Or react to a notification with ${command.reactions.join(" or ")}.`
      : [];
    return [...formsOf(command, conversation), `${command.summary}.`, command.details ?? [], reactions]
      .flat()
      .join("\n");
  },
});

export function unknownCommand(
  name: string,
  conversation: Conversation,
  available: readonly Command[],
): Problem {
  const guess =
    /^\d+$/.test(name) && findCommand(available, "show")
      ? `show ${excerpt(name)}`
      : nearest(
          name,
          available.map((command) => command.name),
        );
  const suggestion = guess ? ` Did you mean ${conversation.typed(guess)}?` : "";
  return new Problem(
    `I don't know "${excerpt(name)}".${suggestion} Say ${conversation.typed("help")} for the commands.`,
  );
}

function overview(conversation: Conversation, available: readonly Command[]): string {
  const groups = [...new Set(available.flatMap(({ group }) => group ?? []))];
  const lines = groups.map(
    (group) =>
      `${group}: ${available.flatMap((command) => (command.group === group ? command.name : [])).join(", ")}`,
  );
  const footer = findCommand(available, "show")
    ? `Add a number, as in ${conversation.typed("show 12")}. ${conversation.typed("help reply")} explains a command.`
    : "No mailbox is linked to this conversation, so there are no mail commands here.";
  return [...lines, footer].join("\n");
}

function formsOf({ usage }: Command, { destination }: Conversation): string[] {
  return usage.split(" | ").map((form) => (destination.isRoom ? `!${form}` : form));
}
