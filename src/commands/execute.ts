// Runs one command, whichever way it came, and words its failure.
import { messageOf, Problem } from "../common/problem.js";
import { capitalised } from "../common/wording.js";
import { mayUse, whyNot } from "./access.js";
import { COMMANDS } from "./all.js";
import { type Answer, findCommand, type Request, type Services } from "./command.js";
import { unknownCommand } from "./help.js";

export async function execute(name: string, request: Omit<Request, "available">): Promise<Answer> {
  const { services, conversation, author } = request;
  const available = COMMANDS.filter((each) => mayUse(services.audience, conversation.jid, author, each));
  const command = findCommand(COMMANDS, name);
  try {
    if (!command) throw unknownCommand(name, conversation, available);
    if (!available.includes(command)) throw whyNot(services.audience, conversation.jid, command);
    services.log.debug({ command: command.name, author, conversation: conversation.jid }, "command");
    const answer = await command.run({ ...request, available });
    services.meter.commanded(command.name, "done");
    return answer;
  } catch (error) {
    services.meter.commanded(command?.name ?? "unknown", error instanceof Problem ? "refused" : "failed");
    throw error;
  }
}

export function failureText({ log }: Services, name: string, error: unknown): string {
  if (error instanceof Problem) return capitalised(error.message);
  log.error({ command: name, stack: error instanceof Error && error.stack }, messageOf(error));
  return "⚠️ That failed because of a fault in Mailbell. Its log has the details.";
}
