import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import { isMailAddress } from "../../message/address-book.js";
import { calendarReply } from "../../message/kinds/rsvp.js";
import { summarize } from "../../message/summarize.js";
import type { Address, Summary } from "../../message/summary.js";
import { defineCommand, type Request } from "../command.js";
import { requireMail } from "../open-mail.js";
import { plain } from "../parse.js";
import { mailsAndRest, single } from "../target.js";
import { collisions } from "../team/collision.js";
import { propose, sendingConfig } from "./draft.js";

const DETAILS = "TEXT may run over several lines, or be :NAME for a saved reply.";
const ANSWERS: readonly [words: RegExp, status: string, label: string][] = [
  [/^(?:y|yes|accept)$/, "ACCEPTED", "Accepted"],
  [/^(?:n|no|decline)$/, "DECLINED", "Declined"],
  [/^(?:maybe|tentative)$/, "TENTATIVE", "Tentative"],
];

export const reply = defineCommand({
  name: "reply",
  group: "Write",
  usage: "reply N TEXT",
  summary: "Draft an answer to the sender",
  details: DETAILS,
  run: (request) => draftReply(request, false),
});

export const replyAll = defineCommand({
  name: "replyall",
  aliases: ["reply-all"],
  group: "Write",
  usage: "replyall N TEXT",
  summary: "Draft an answer to everyone on a mail",
  details: DETAILS,
  run: (request) => draftReply(request, true),
});

export const rsvp = defineCommand({
  name: "rsvp",
  group: "Write",
  usage: "rsvp N yes | rsvp N no | rsvp N maybe",
  summary: "Draft an answer to an invitation",
  async run(request) {
    const [mails, rest] = await mailsAndRest(request, "one");
    const mail = single(mails);
    const [word = ""] = rest.split(/[\s,]/, 1);
    const [, status, label] = ANSWERS.find(([words]) => words.test(plain(word))) ?? [];
    if (!status)
      throw new Problem(
        `Yes, no or maybe? For example: ${request.conversation.typed(`rsvp ${mail.number} yes`)}.`,
      );
    const { address } = sendingConfig(request.services, mail.mailbox);
    const [summary, calendar] = await requireMail(mail, async ({ source }) => {
      return [await summarize(source, "preview"), await calendarReply(source, address, status)] as const;
    });
    const { event } = summary;
    if (!calendar || !event || !isMailAddress(event.organizer.address)) {
      throw new Problem(`#${mail.number} is not an invitation that asks for an answer.`);
    }
    return propose(request, {
      mailbox: mail.mailbox.name,
      to: [event.organizer],
      cc: [],
      subject: `${label}: ${event.title}`,
      text: rest.slice(word.length + 1).trim() || `${label}.`,
      references: referencesOf(summary),
      calendarReply: calendar,
      original: { number: mail.number, as: "invitation" },
    });
  },
});

async function draftReply(request: Request, toAll: boolean): Promise<string> {
  const [mails, text] = await mailsAndRest(request, "one");
  const mail = single(mails);
  if (text === "")
    throw new Problem(
      `What should it say? For example: ${request.conversation.typed(`reply ${mail.number} Thank you`)}.`,
    );
  const { address: own } = sendingConfig(request.services, mail.mailbox);
  const [summary, flags] = await requireMail(
    mail,
    async ({ source, flags }) => [await summarize(source, "preview"), flags] as const,
  );

  const taken = new Set([own]);
  const fresh = (people: readonly Address[]): Address[] =>
    people.filter(
      ({ address }) =>
        isMailAddress(address) && !taken.has(address.toLowerCase()) && taken.add(address.toLowerCase()),
    );
  const authors = fresh(summary.replyTo ?? [summary.from]);
  // An answer to one's own mail goes to those whom it went to.
  const to = [...authors, ...(toAll || summary.from.address.toLowerCase() === own ? fresh(summary.to) : [])];
  if (to.length === 0)
    throw new Problem(
      `#${mail.number} has no address to answer. Use ${request.conversation.typed("compose")}.`,
    );
  const isRedirected = summary.replyTo && !authors.some(({ address }) => address === summary.from.address);
  return propose(
    request,
    {
      mailbox: mail.mailbox.name,
      to,
      cc: toAll ? fresh(summary.cc) : [],
      subject: /^re:/i.test(summary.subject) ? summary.subject : `Re: ${summary.subject}`,
      text: expandSaved(request, text, summary),
      references: referencesOf(summary),
      original: { number: mail.number, as: "quote" },
      warned: await collisions(request, mail, flags),
    },
    { notes: isRedirected ? ["⚠️ The sender asked for answers to go to another address."] : [] },
  );
}

function referencesOf({ references = [], messageId }: Summary): string[] {
  return messageId ? [...references, messageId] : [];
}

function expandSaved({ services, author }: Request, text: string, { from, subject }: Summary): string {
  const wanted = /^:(\p{L}.*)$/u.exec(plain(text))?.[1];
  if (!wanted || text.includes("\n")) return text;
  const all = services.config.saved_reply;
  const saved = all.find(({ name }) => name.toLowerCase() === wanted);
  if (!saved) {
    const known =
      all.length > 0
        ? `There is ${all.map(({ name }) => `:${name}`).join(", ")}.`
        : "Add one as [[saved_reply]] in the configuration.";
    throw new Problem(`There is no saved reply :${excerpt(wanted)}. ${known}`);
  }
  const name = from.name.replace(/^([^,]+), ([^,]+)$/, "$2 $1") || from.address;
  const fields = new Map(
    Object.entries({
      name,
      first_name: name.split(" ")[0],
      address: from.address,
      subject,
      me: author.split("@")[0],
    }),
  );
  return saved.text.replace(/\{(\w+)\}/g, (whole, field: string) => fields.get(field) ?? whole);
}
