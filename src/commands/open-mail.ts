import { joinFragments } from "../mail/join.js";
import type { OpenedMail } from "../mail/mailbox.js";
import type { NumberedMail } from "./conversation.js";

/** Runs `work` on a mail, which is joined first if it came in pieces. Undefined if it is gone. */
export async function withMail<T>(
  { mailbox, ref, fragments }: NumberedMail,
  work: (mail: OpenedMail) => Promise<T>,
): Promise<T | undefined> {
  const joined = await joinFragments(mailbox, fragments);
  return joined ? work({ ...joined, ref }) : mailbox.read(ref, work);
}
