import { Problem } from "../../common/problem.js";
import type { Flag } from "../../mail/mailbox.js";
import { changeTicket, claimTicket, ticketOf } from "../../store/tickets.js";
import { choose, OFF } from "../alerts/choose.js";
import { describe } from "../alerts/describe.js";
import { auditMails } from "../change.js";
import { defineCommand, type Request } from "../command.js";
import type { NumberedMail } from "../conversation.js";
import { inEachMailbox } from "../each-mailbox.js";
import { plain } from "../parse.js";
import { mailsMeant } from "../target.js";
import { parseDuration } from "../when.js";
import { numbers } from "../wording.js";

export const claim = defineCommand({
  name: "claim",
  aliases: ["take"],
  reactions: ["👀"],
  group: "Team",
  usage: "claim N",
  summary: "Take a mail, so that others leave it to you",
  async run(request) {
    const { services, author, conversation } = request;
    const mails = await mailsMeant(request);
    const byOwner = new Map<string, NumberedMail[]>();
    await services.store.transaction(async (tx) => {
      for (const mail of mails) {
        const owner = await claimTicket(tx, mail.id, author);
        byOwner.set(owner, [...(byOwner.get(owner) ?? []), mail]);
      }
    });
    await record(request, "claim", byOwner.get(author) ?? [], "claimed");
    return [...byOwner]
      .map(([owner, own]) =>
        owner === author
          ? `👀 ${conversation.destination.isRoom ? conversation.nameOf(owner) : "You"} claimed ${numbers(own)}.`
          : `${conversation.nameOf(owner)} already has ${numbers(own)}. ${conversation.typed("unclaim N")} frees a mail.`,
      )
      .join("\n");
  },
});

export const unclaim = defineCommand({
  name: "unclaim",
  aliases: ["reopen"],
  group: "Team",
  usage: "unclaim N",
  summary: "Make a mail open and nobody's again",
  async run(request) {
    const mails = await mailsMeant(request);
    await request.services.store.transaction(async (tx) => {
      for (const { id } of mails) await changeTicket(tx, id, { owner: null, done: 0 });
    });
    await record(request, "unclaim", mails, undefined);
    return `Nobody has ${numbers(mails)} now.`;
  },
});

export const done = defineCommand({
  name: "done",
  group: "Team",
  usage: "done N",
  summary: "Take a mail off the open list",
  async run(request) {
    const mails = await mailsMeant(request);
    await request.services.store.transaction(async (tx) => {
      for (const { id } of mails)
        await changeTicket(tx, id, { owner: (await ticketOf(tx, id))?.owner ?? request.author, done: 1 });
    });
    await record(request, "done", mails, "done");
    return `✅ Marked ${numbers(mails)} as done.`;
  },
});

export const remind = defineCommand({
  name: "remind",
  group: "Team",
  usage: "remind 30m | remind off",
  summary: "Bring up new mail again if nobody has claimed it by then",
  async run(request) {
    const words = plain(request.args).replace(/^after /, "");
    if (words === "") return describe.remind(await request.conversation.preferences());
    const remindAfterMs = OFF.test(words) ? 0 : parseDuration(words);
    if (remindAfterMs === undefined) throw new Problem("After how long? Give a time like 30m or 2h, or off.");
    return describe.remind(await choose(request, { remindAfterMs }));
  },
});

/** The keywords are a courtesy to other mail programs, so a server that takes none is no failure. */
async function record(
  request: Request,
  action: string,
  mails: readonly NumberedMail[],
  state: Flag | undefined,
): Promise<void> {
  auditMails(request, action, mails);
  await inEachMailbox(
    mails.map(({ mailbox }) => mailbox),
    async (mailbox) => {
      const refs = mails.flatMap((mail) => (mail.mailbox === mailbox ? mail.ref : []));
      for (const flag of ["claimed", "done"] as const) await mailbox.setFlag(refs, flag, flag === state);
    },
  );
}
