import { randomUUID } from "node:crypto";
import { Problem } from "../../common/problem.js";
import type { MailboxConfig } from "../../config/schema.js";
import { demand, type Mailbox } from "../../mail/mailbox.js";
import type { Outgoing } from "../../mail/outgoing.js";
import { cleanLine, cleanText } from "../../message/clean.js";
import type { Attachment } from "../../message/summary.js";
import { fileLines, quoted, recipientLines } from "../../notify/wording.js";
import { findContacts } from "../../store/contacts.js";
import { saveDraft } from "../../store/drafts.js";
import type { Request, Services } from "../command.js";
import { type LookUp, MOST_RECIPIENTS } from "./recipients.js";

/** Stored as JSON. The mail that it answers is read from the server again when it is sent. */
export interface Draft extends Outgoing {
  readonly mailbox: string;
  /** What its author has been told of colleagues' work on that mail. */
  readonly warned?: readonly string[];
  readonly original?: { readonly number: number; readonly as: "quote" | "forward" | "invitation" };
}

export function sendingConfig(
  { config, mailboxes }: Services,
  { name }: Pick<Mailbox, "name">,
): MailboxConfig {
  const [box, mailbox] = [config.mailbox.find((each) => each.name === name), mailboxes.get(name)];
  if (!box || !mailbox) throw new Problem(`Mailbox "${name}" is no longer in the configuration.`);
  demand(mailbox, "send");
  return box;
}

export function addressBook({ services, conversation }: Request): LookUp {
  const names = conversation.mailboxes.map(({ name }) => name);
  return (text, limit) => services.store.transaction((tx) => findContacts(tx, names, text, limit));
}

/** Saves the draft in place of its author's last one, and shows it. */
export async function propose(
  { services, conversation, author }: Request,
  fields: Omit<Draft, "messageId">,
  { files = [], notes = [] }: { files?: readonly Attachment[]; notes?: readonly string[] } = {},
): Promise<string> {
  const box = sendingConfig(services, { name: fields.mailbox });
  if (fields.to.length + fields.cc.length > MOST_RECIPIENTS) {
    throw new Problem(`That would go to over ${MOST_RECIPIENTS} people. Use your mail app for it.`);
  }
  const text = [cleanText(fields.text).trim(), box.signature && `-- \n${box.signature}`]
    .filter(Boolean)
    .join("\n\n");
  const messageId = `<${randomUUID()}${box.address.slice(box.address.lastIndexOf("@"))}>`;
  const draft: Draft = { ...fields, subject: cleanLine(fields.subject), text, messageId };
  await services.store.transaction((tx) =>
    saveDraft(tx, { conversation: conversation.jid, author }, JSON.stringify(draft)),
  );
  return [
    `📝 Draft from ${box.address}${conversation.destination.isRoom ? `, by ${author}` : ""}`,
    ...recipientLines("To", draft.to, MOST_RECIPIENTS),
    ...recipientLines("Cc", draft.cc, MOST_RECIPIENTS),
    `Subject: ${draft.subject}`,
    ...quoted(text),
    ...fileLines(files, 10),
    ...notes,
    ...(draft.warned ?? []),
    `Say ${conversation.typed("send")} to send it, or ${conversation.typed("cancel")}.`,
  ].join("\n");
}
