import { Problem } from "../common/problem.js";
import { demand } from "../mail/mailbox.js";
import { longDate } from "../notify/dates.js";
import { setReminder } from "../store/reminders.js";
import { numbersOf, offerUndo } from "./change.js";
import { defineCommand } from "./command.js";
import { splitNumbers } from "./parse.js";
import { mailsAndRest } from "./target.js";
import { parseWhen } from "./when.js";
import { numbers } from "./wording.js";

const LONGEST_MS = 366 * 24 * 3_600_000;
const EXAMPLES = "2h, 14:30, tomorrow, friday 9am or 2027-03-01";

export const snooze = defineCommand({
  name: "snooze",
  group: "Sort",
  usage: "snooze N WHEN",
  summary: "Post a mail here again later",
  details: `WHEN is like ${EXAMPLES}. The mail stays where it is.`,
  async run(request) {
    const { conversation, services } = request;
    const timeZone = await conversation.timeZone();
    // In "1 2 hours" the second number is no mail's.
    const isOne = parseWhen(splitNumbers(request.args, "one")[1], Date.now(), timeZone) !== undefined;
    const [mails, when] = await mailsAndRest(request, isOne ? "one" : "many");
    for (const { mailbox } of mails) demand(mailbox, "read");
    const dueAt = parseWhen(when, Date.now(), timeZone);
    if (dueAt === undefined) throw new Problem(`Until when? Give a time like ${EXAMPLES}.`);
    if (dueAt <= Date.now() || dueAt > Date.now() + LONGEST_MS)
      throw new Problem("Give a time within the coming year.");
    await services.store.transaction(async (tx) => {
      for (const { id } of mails)
        await setReminder(tx, { conversation: conversation.jid, mailId: id, kind: "snooze" }, dueAt);
    });
    await offerUndo(request, [{ kind: "snooze", numbers: numbersOf(mails) }]);
    return `Snoozed ${numbers(mails)} until ${longDate(new Date(dueAt), timeZone)}.`;
  },
});
