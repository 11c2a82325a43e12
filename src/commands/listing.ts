import type { ListedMail, Results } from "../mail/results.js";
import { shortDate } from "../notify/dates.js";
import { mailLine } from "../notify/wording.js";
import type { Conversation } from "./conversation.js";

const PAGE = 10;

/** The first page of a list of mail. `more` then gives the next. */
export function listResults(
  conversation: Conversation,
  results: Results,
  heading: (total: number) => string,
  none: string,
): Promise<string> {
  async function page(shown: number): Promise<string> {
    const mails = await results.take(PAGE);
    const lines = await listLines(conversation, mails);
    const end = shown + mails.length;
    const hasMore = mails.length === PAGE && end < results.total;
    conversation.nextPage = hasMore ? () => page(end) : undefined;
    const notes = shown === 0 ? results.notes : [];
    if (mails.length === 0) return [shown === 0 ? none : "There is no more.", ...notes].join("\n");
    return [
      heading(results.total) + (hasMore || shown > 0 ? `, showing ${shown + 1}–${end}` : ""),
      ...lines,
      ...notes,
      ...(hasMore ? [`Say ${conversation.typed("more")} for the next ones.`] : []),
    ].join("\n");
  }
  return page(0);
}

/** Numbers the mails, and words a line for each. */
export async function listLines(conversation: Conversation, mails: readonly ListedMail[]): Promise<string[]> {
  const numbers = await conversation.number(mails.map(({ ref }) => ref));
  const timeZone = await conversation.timeZone();
  return mails.map((mail, index) =>
    line(mail, numbers[index] ?? 0, conversation.mailboxes.length > 1, timeZone),
  );
}

function line(mail: ListedMail, number: number, nameMailbox: boolean, timeZone: string | undefined): string {
  const marks = [...(mail.seen ? [] : ["●"]), ...(mail.starred ? ["⭐"] : [])];
  const facts = [
    [shortDate(mail.receivedAt, timeZone), ...marks].join(" "),
    ...(nameMailbox ? [mail.ref.mailbox] : []),
  ];
  return [mailLine(mail.headline, number), ...facts].join(" · ");
}
