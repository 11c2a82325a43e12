import { Problem } from "../../common/problem.js";
import { summarize } from "../../message/summarize.js";
import { defineCommand } from "../command.js";
import { requireMail } from "../open-mail.js";
import { unquoted } from "../parse.js";
import { mailsAndRest, single } from "../target.js";
import { listed } from "../wording.js";
import { addressBook, propose, sendingConfig } from "./draft.js";
import { takeRecipients } from "./recipients.js";

const ABOUT_RECIPIENTS = "TO is addresses or contacts' names, with commas between them.";

export const compose = defineCommand({
  name: "compose",
  access: "search",
  group: "Write",
  usage: "compose TO SUBJECT",
  summary: "Draft a new mail; its text goes on the lines below",
  details: `${ABOUT_RECIPIENTS} Where there are several mailboxes, put box:NAME before it.`,
  async run(request) {
    const [, named, rest = request.args] = /^box:(\S+)\s+(.*)/is.exec(request.args) ?? [];
    const { mailboxes } = request.conversation;
    const [mailbox, other] = mailboxes.filter(
      ({ name }) => name.toLowerCase() === (named ?? name).toLowerCase(),
    );
    if (!mailbox || other)
      throw new Problem(
        `From which mailbox? Put ${listed(
          mailboxes.map(({ name }) => `box:${name}`),
          "or",
        )} before the recipient.`,
      );
    sendingConfig(request.services, mailbox);
    const [line = "", ...text] = rest.split("\n");
    const [to, subject] = await takeRecipients(line, addressBook(request));
    if (subject === "")
      throw new Problem("Add a subject after the recipient, and the text on the lines below.");
    const bare = /^["“][^"“”]*["”]$/.test(subject) ? unquoted(subject) : subject;
    return propose(request, {
      mailbox: mailbox.name,
      to,
      cc: [],
      subject: bare,
      text: text.join("\n"),
      references: [],
    });
  },
});

export const forward = defineCommand({
  name: "forward",
  aliases: ["fwd"],
  group: "Write",
  usage: "forward N TO [TEXT]",
  summary: "Draft a forward, with the mail's files",
  details: ABOUT_RECIPIENTS,
  async run(request) {
    const [mails, rest] = await mailsAndRest(request, "one");
    const mail = single(mails);
    sendingConfig(request.services, mail.mailbox);
    const [line = "", ...more] = rest.split("\n");
    const [to, note] = await takeRecipients(line, addressBook(request));
    const { subject, attachments } = await requireMail(mail, ({ source }) => summarize(source, "preview"));
    return propose(
      request,
      {
        mailbox: mail.mailbox.name,
        to,
        cc: [],
        subject: /^fwd?:/i.test(subject) ? subject : `Fwd: ${subject}`,
        text: [note, ...more].join("\n"),
        references: [],
        original: { number: mail.number, as: "forward" },
      },
      { files: attachments, notes: [`↪️ The text of #${mail.number} follows.`] },
    );
  },
});
