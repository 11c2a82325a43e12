// Which mail a command means: the numbers typed, or else those of the message that it replies or reacts to.
import { Problem } from "../common/problem.js";
import type { Request } from "./command.js";
import type { NumberedMail } from "./conversation.js";
import { splitNumbers } from "./parse.js";

/** For a command that takes nothing but numbers. */
export function mailsMeant({ args, about, conversation }: Request): Promise<NumberedMail[]> {
  return conversation.resolve(/[\p{L}\p{N}]/u.test(args) ? args : about.join(" "));
}

/** For a command whose numbers are followed by more. In a reply, "5 pm suits me" names no mail; "#5" does. */
export async function mailsAndRest(
  { args, about, conversation }: Request,
  most: "one" | "many",
): Promise<[NumberedMail[], string]> {
  const [numbers, rest] = splitNumbers(args, most);
  const isImplied = about.length > 0 && !numbers.startsWith("#") && numbers !== about.join(" ");
  return isImplied
    ? [await conversation.resolve(about.join(" ")), args]
    : [await conversation.resolve(numbers), rest];
}

export function single(mails: readonly NumberedMail[]): NumberedMail {
  const [mail] = mails;
  if (!mail || mails.length > 1) throw new Problem("That takes one mail at a time. Give its number.");
  return mail;
}
