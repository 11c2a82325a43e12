import { Problem } from "../common/problem.js";
import { summarize } from "../message/summarize.js";
import { splitText } from "../notify/split.js";
import { fullMail } from "../notify/wording.js";
import type { Content } from "../store/posts.js";
import { type Answer, defineCommand } from "./command.js";
import type { Conversation, NumberedMail } from "./conversation.js";
import { failureIn } from "./each-mailbox.js";
import { withMail } from "./open-mail.js";
import { mailsMeant } from "./target.js";
import { gone } from "./wording.js";

const MOST_MAILS = 10;
const MESSAGES_AT_ONCE = 3;

export const show = defineCommand({
  name: "show",
  aliases: ["view"],
  group: "Read",
  usage: "show N",
  summary: "Show a mail's text",
  details: "The mail stays unread.",
  async run(request) {
    const { conversation } = request;
    const mails = await mailsMeant(request);
    if (mails.length > MOST_MAILS)
      throw new Problem(`I show up to ${MOST_MAILS} mails at a time. Name fewer.`);
    const messages = [];
    for (const mail of mails) {
      messages.push(
        ...splitText(await textOf(conversation, mail)).map((body) => ({ body, mailIds: [mail.id] })),
      );
    }
    return paged(conversation, messages, conversation.nextPage);
  },
});

async function textOf(conversation: Conversation, mail: NumberedMail): Promise<string> {
  const { number, mailbox } = mail;
  try {
    const text = await withMail(mail, async ({ ref, source, receivedAt }) => {
      await conversation.number([ref]);
      return fullMail(await summarize(source, "full"), {
        number,
        mailbox: mailbox.name,
        receivedAt,
        timeZone: await conversation.timeZone(),
      });
    });
    return text ?? gone([mail]);
  } catch (error) {
    return failureIn(mailbox, error).line;
  }
}

/** A long mail borrows `more`, and at its end gives it back to the list that it was picked from. */
function paged(
  conversation: Conversation,
  messages: readonly Content[],
  list: Conversation["nextPage"],
): Answer {
  const rest = messages.slice(MESSAGES_AT_ONCE);
  conversation.nextPage = rest.length === 0 ? list : async () => paged(conversation, rest, list);
  const hint = rest.length === 0 ? [] : [`Say ${conversation.typed("more")} for the rest.`];
  return [...messages.slice(0, MESSAGES_AT_ONCE), ...hint];
}
