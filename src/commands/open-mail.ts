import { Problem } from "../common/problem.js";
import { joinFragments } from "../mail/join.js";
import type { OpenedMail } from "../mail/mailbox.js";
import type { NumberedMail } from "./conversation.js";
import { gone } from "./wording.js";

/** Runs `work` on a mail, which is joined first if it came in pieces. Undefined if it is gone. */
export async function withMail<T>(
  { mailbox, ref, fragments }: NumberedMail,
  work: (mail: OpenedMail) => Promise<T>,
): Promise<T | undefined> {
  const joined = await joinFragments(mailbox, fragments);
  return joined ? work({ ...joined, ref }) : mailbox.read(ref, work);
}

/** The same for work that cannot do without the mail. */
export async function requireMail<T extends object>(
  mail: NumberedMail,
  work: (mail: OpenedMail) => Promise<T>,
): Promise<T> {
  const result = await withMail(mail, work);
  if (!result) throw new Problem(gone([mail]));
  return result;
}
