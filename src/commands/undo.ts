import { counted, excerpt } from "../common/wording.js";
import { dropReminder } from "../store/reminders.js";
import { popUndo } from "../store/undo.js";
import { changeFlag, changePlace, offerUndo, type UndoStep } from "./change.js";
import { audit, defineCommand, type Request } from "./command.js";
import { inEachMailbox } from "./each-mailbox.js";
import { numbers } from "./wording.js";

export const undo = defineCommand({
  name: "undo",
  group: "Sort",
  usage: "undo",
  summary: "Take back your last change here",
  details: "Say it again to go further back, for up to a day. A mail that was sent cannot be taken back.",
  async run(request) {
    const { services, conversation, author } = request;
    const stored = await services.store.transaction((tx) =>
      popUndo(tx, { conversation: conversation.jid, author }),
    );
    if (!stored) return "There is nothing of yours to undo here.";
    const steps: UndoStep[] = JSON.parse(stored);
    const lines = [];
    for (const step of steps) {
      const said = await takeBack(request, step);
      // So that it can be tried again, rather than the change before it.
      if (said.some((line) => line.startsWith("⚠️"))) await offerUndo(request, [step]);
      lines.push(...said);
    }
    return [...new Set(lines)].join("\n");
  },
});

async function takeBack(request: Request, step: UndoStep): Promise<string[]> {
  const { conversation, services } = request;
  if (step.kind === "copy")
    return ["A copy is not taken back, as I never erase mail. Delete it in your mail app."];
  if (step.kind === "unread") {
    const own = conversation.mailboxes.filter(({ name }) => name === step.mailbox);
    const { results, failures } = await inEachMailbox(own, (mailbox) =>
      mailbox.markUnreadAgain(step.receipt),
    );
    if (results.length > 0) audit(request, "undo read all", { mailbox: step.mailbox, count: step.count });
    return [
      ...results.map(() => `Marked ${counted(step.count, "mail")} as unread again.`),
      ...failures.map(({ line }) => line),
    ];
  }
  const mails = await conversation.resolve(step.numbers.join(" "));
  if (step.kind === "snooze") {
    await services.store.transaction(async (tx) => {
      for (const { id } of mails)
        await dropReminder(tx, { conversation: conversation.jid, mailId: id, kind: "snooze" });
    });
    return [`Cancelled the snooze of ${numbers(mails)}.`];
  }
  if (step.kind === "move") {
    const { done, lines } = await changePlace(request, mails, step, "move");
    return [
      ...(done.length > 0 ? [`Moved ${numbers(done)} back to "${excerpt(step.path)}".`] : []),
      ...lines,
    ];
  }
  const { done, lines } = await changeFlag(request, mails, step.flag, step.on);
  const state = `${step.on ? "" : "un"}${step.flag === "seen" ? "read" : step.flag}`;
  return [...(done.length > 0 ? [`Marked ${numbers(done)} as ${state} again.`] : []), ...lines];
}
