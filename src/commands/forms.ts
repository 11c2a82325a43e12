// The commands that have a form, as ad-hoc commands.

import { recipientsOf } from "../notify/omemo/recipients.js";
import type { AdHocCommand } from "../xmpp/ad-hoc.js";
import { mayUse } from "./access.js";
import { COMMANDS } from "./all.js";
import { sendAnswer } from "./answer.js";
import { NeedsConfirmation, type Services } from "./command.js";
import type { Conversation } from "./conversation.js";
import { execute, failureText } from "./execute.js";

export function formsFor(services: Services, conversation: Conversation): AdHocCommand[] {
  const { jid: author } = conversation;
  const offered = COMMANDS.filter(
    (command) => command.form && mayUse(services.audience, author, author, command),
  );
  const rooms = services.audience.rooms.map(({ jid }) => jid);
  return offered.map(({ form = [], ...command }) => ({
    node: command.name.replace(" ", "-"),
    title: command.summary,
    questions: form.map((question) =>
      question.type === "list-single" ? { ...question, options: rooms } : question,
    ),
    async run(answers) {
      const valuesOf = (field: string): readonly string[] => answers.get(field)?.values ?? [];
      const args = form
        .flatMap((question) => (question.name === "confirm" ? [] : valuesOf(question.name)))
        .join(" ")
        .trim();
      const confirmed = ["1", "true"].includes(valuesOf("confirm").join());
      try {
        const answer = await execute(command.name, {
          args,
          about: [],
          author,
          conversation,
          services,
          confirmed,
        });
        // A form's result travels unencrypted.
        if (
          command.access !== "admin" &&
          (await recipientsOf(services, conversation.destination)).length > 0
        ) {
          await sendAnswer({ services, conversation }, command, answer);
          return { text: "The answer is in our encrypted chat.", failed: false };
        }
        return {
          text: [answer]
            .flat()
            .map((each) => (typeof each === "string" ? each : each.body))
            .join("\n"),
          failed: false,
        };
      } catch (error) {
        const hint =
          error instanceof NeedsConfirmation ? " Tick the confirmation to do it all the same." : "";
        return { text: failureText(services, command.name, error) + hint, failed: true };
      }
    },
  }));
}
