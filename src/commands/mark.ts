import { Problem } from "../common/problem.js";
import { counted } from "../common/wording.js";
import type { Flag } from "../mail/mailbox.js";
import { readHorizons } from "../store/horizons.js";
import { changeFlag, numbersOf, offerUndo } from "./change.js";
import { type Answer, audit, defineCommand, type Request } from "./command.js";
import { inEachMailbox } from "./each-mailbox.js";
import { plain } from "./parse.js";
import { mailsMeant } from "./target.js";
import { numbers } from "./wording.js";

export const markRead = defineCommand({
  name: "read",
  reactions: ["👍", "✅"],
  group: "Sort",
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
  group: "Sort",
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

export const star = defineCommand({
  name: "star",
  aliases: ["flag"],
  reactions: ["⭐"],
  group: "Sort",
  usage: "star N",
  summary: "Star mail",
  run: (request) => setFlag(request, "starred", true, (mails) => `Starred ${mails}.`),
});

export const unstar = defineCommand({
  name: "unstar",
  aliases: ["unflag"],
  group: "Sort",
  usage: "unstar N",
  summary: "Take the star off",
  run: (request) => setFlag(request, "starred", false, (mails) => `Unstarred ${mails}.`),
});

async function setFlag(
  request: Request,
  flag: Flag,
  on: boolean,
  said: (mails: string) => string,
): Promise<Answer> {
  const { done, lines } = await changeFlag(request, await mailsMeant(request), flag, on);
  await offerUndo(request, [
    { kind: "flag", flag, on: !on, numbers: numbersOf(done.filter(({ was }) => was !== on)) },
  ]);
  return [...(done.length > 0 ? [said(numbers(done))] : []), ...lines].join("\n");
}

async function readAll(request: Request): Promise<Answer> {
  const { conversation, services } = request;
  if (conversation.mailboxes.length === 0)
    throw new Problem("Only the mail that is posted here can be marked. Give its number.");
  const { results, failures } = await inEachMailbox(conversation.mailboxes, async (mailbox) => {
    const horizons = await services.store.transaction((tx) =>
      readHorizons(tx, conversation.jid, mailbox.name),
    );
    const marked = await mailbox.markReadUpTo(horizons);
    audit(request, "read all", { mailbox: mailbox.name, count: marked.count });
    await services.corrections.review(mailbox);
    return {
      step: { kind: "unread", mailbox: mailbox.name, ...marked } as const,
      left: await mailbox.unreadCount(),
    };
  });
  await offerUndo(
    request,
    results.flatMap(({ step }) => (step.count > 0 ? step : [])),
  );
  const marked = results.reduce((sum, result) => sum + result.step.count, 0);
  const left = results.reduce((sum, result) => sum + result.left, 0);
  return [
    ...(results.length > 0 ? [`Marked ${counted(marked, "mail")} as read.`] : []),
    ...(left > 0
      ? [`${counted(left, "mail")} not shown here yet stayed unread: see ${conversation.typed("inbox")}.`]
      : []),
    ...failures.map(({ line }) => line),
  ].join("\n");
}
