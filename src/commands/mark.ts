import { Problem } from "../common/problem.js";
import { counted } from "../common/wording.js";
import type { Flag } from "../mail/mailbox.js";
import { readHorizons } from "../store/horizons.js";
import { rememberMail } from "../store/mails.js";
import { type Answer, defineCommand, type Request } from "./command.js";
import type { NumberedMail } from "./conversation.js";
import { inEachMailbox } from "./each-mailbox.js";
import { plain } from "./parse.js";
import { gone, numbers } from "./wording.js";

export const markRead = defineCommand({
  name: "read",
  usage: "read N | read all",
  summary: "Mark mail as read",
  details: '"read all" leaves alone any mail that came after the last thing shown here.',
  async run(request) {
    if (plain(request.args) === "all") return readAll(request);
    return setFlag(request, "seen", true, (mails) => `Marked ${mails} as read.`);
  },
});

export const markUnread = defineCommand({
  name: "unread",
  usage: "unread N",
  summary: "Mark mail as unread",
  run: (request) => setFlag(request, "seen", false, (mails) => `Marked ${mails} as unread.`),
});

export const mark = defineCommand({
  name: "mark",
  usage: "mark N as read | mark unread N",
  summary: "The same as read and unread",
  async run(request) {
    const words = plain(request.args).split(" ");
    const states = [markRead, markUnread].filter(({ name }) => words.includes(name));
    const [command] = states;
    if (!command || states.length > 1) {
      throw new Problem(`Read or unread? For example: ${request.conversation.typed("mark 12 as read")}.`);
    }
    const args = words.filter((word) => word !== "as" && word !== command.name).join(" ");
    return command.run({ ...request, args });
  },
});

async function setFlag(
  { args, conversation, services }: Request,
  flag: Flag,
  on: boolean,
  done: (mails: string) => string,
): Promise<Answer> {
  const mails = await conversation.resolve(args);
  const changed: NumberedMail[] = [];
  const missing: NumberedMail[] = [];
  const { failures } = await inEachMailbox(
    mails.map(({ mailbox }) => mailbox),
    async (mailbox) => {
      const own = mails.filter((mail) => mail.mailbox === mailbox);
      const refs = await mailbox.setFlag(
        own.flatMap(({ ref, fragments }) => [ref, ...fragments.map((fragment) => fragment.ref)]),
        flag,
        on,
      );
      for (const mail of own) {
        const ref = refs.find(({ identity }) => identity === mail.ref.identity);
        (ref ? changed : missing).push(mail);
        if (ref && ref.location !== mail.ref.location) {
          await services.store.transaction((tx) => rememberMail(tx, ref));
        }
      }
    },
  );
  return [
    ...(changed.length > 0 ? [done(numbers(changed))] : []),
    ...(missing.length > 0 ? [gone(missing)] : []),
    ...failures.map(({ line }) => line),
  ].join("\n");
}

async function readAll({ conversation, services }: Request): Promise<Answer> {
  const { results, failures } = await inEachMailbox(conversation.mailboxes, async (mailbox) => {
    const horizons = await services.store.transaction((tx) =>
      readHorizons(tx, conversation.jid, mailbox.name),
    );
    return { marked: await mailbox.markReadUpTo(horizons), left: await mailbox.unreadCount() };
  });
  const marked = results.reduce((sum, result) => sum + result.marked, 0);
  const left = results.reduce((sum, result) => sum + result.left, 0);
  return [
    ...(results.length > 0 ? [`Marked ${counted(marked, "mail")} as read.`] : []),
    ...(left > 0
      ? [`${counted(left, "mail")} not shown here yet stayed unread: see ${conversation.typed("inbox")}.`]
      : []),
    ...failures.map(({ line }) => line),
  ].join("\n");
}
