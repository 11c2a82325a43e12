import type { PlacedMail } from "../mail/mailbox.js";
import type { MailRef } from "../mail/results.js";
import type { Notifier } from "./notifier.js";

const AT_ONCE = 100;

type State = PlacedMail | "gone" | "unknown";

/** Each mail with what its server says of it now, which is unknown while that server is down. */
export async function lookUp<Mail extends MailRef>(
  { mailboxes }: Pick<Notifier, "mailboxes">,
  mails: readonly Mail[],
): Promise<(Mail & { readonly now: State })[]> {
  const states = new Map<Mail, State>();
  for (const name of new Set(mails.map(({ mailbox }) => mailbox))) {
    const own = mails.filter(({ mailbox }) => mailbox === name);
    for (let at = 0; at < own.length; at += AT_ONCE) {
      const batch = own.slice(at, at + AT_ONCE);
      const found = await mailboxes
        .get(name)
        ?.list(batch)
        .catch(() => undefined);
      if (!found) break;
      for (const mail of batch)
        states.set(mail, found.find(({ ref }) => ref.identity === mail.identity) ?? "gone");
    }
  }
  return mails.map((mail) => ({ ...mail, now: states.get(mail) ?? "unknown" }));
}

/** Nobody has filed or answered it, here or in another mail client. */
export function isWaiting({ role, answered }: PlacedMail): boolean {
  return role === "watched" && !answered;
}
