import { type Answer, defineCommand, type NeedsConfirmation, type Request } from "./command.js";

const PATIENCE_MS = 5 * 60_000;

export function awaitConfirmation(
  { conversation, author }: Pick<Request, "conversation" | "author">,
  warning: NeedsConfirmation,
  run: () => Promise<Answer>,
): string {
  conversation.unconfirmed.set(author, { until: Date.now() + PATIENCE_MS, run });
  return `⚠️ ${warning.message} Say ${conversation.typed("confirm")} within 5 minutes to do it all the same.`;
}

export const confirm = defineCommand({
  name: "confirm",
  usage: "confirm",
  summary: "Go ahead with a change that you were warned of",
  access: "known",
  async run({ conversation, author }) {
    const waiting = conversation.unconfirmed.get(author);
    conversation.unconfirmed.delete(author);
    return waiting && waiting.until > Date.now()
      ? waiting.run()
      : "Nothing of yours waits for a confirmation.";
  },
});
