// Builds the mail that a draft describes.
import { buffer } from "node:stream/consumers";
import type MailComposer from "nodemailer/lib/mail-composer";
import { Problem } from "../common/problem.js";
import type { MailboxConfig } from "../config/schema.js";
import type { MailFile } from "../message/attachments.js";
import type { Address } from "../message/summary.js";

const MAX_FORWARDED_MB = 50;

export interface Outgoing {
  readonly to: readonly Address[];
  readonly cc: readonly Address[];
  readonly subject: string;
  readonly text: string;
  readonly messageId: string;
  /** The mail that it answers comes last. */
  readonly references: readonly string[];
  readonly calendarReply?: string | undefined;
}

export interface HeldFile {
  readonly filename: string;
  readonly contentType: string;
  readonly content: Buffer;
}

export async function holdFiles(files: readonly MailFile[]): Promise<HeldFile[]> {
  if (files.reduce((sum, { attachment }) => sum + attachment.size, 0) > MAX_FORWARDED_MB * 1e6) {
    throw new Problem(`its files are over ${MAX_FORWARDED_MB} MB. Forward it from your mail app.`);
  }
  const held = [];
  for (const { attachment, content } of files) {
    const chunks = [];
    for await (const chunk of content()) chunks.push(chunk);
    held.push({ filename: attachment.name, contentType: attachment.type, content: Buffer.concat(chunks) });
  }
  return held;
}

export async function buildMail(
  box: MailboxConfig,
  mail: Outgoing,
  attachments: HeldFile[],
): Promise<Buffer> {
  const { default: Composer } = await import("nodemailer/lib/mail-composer");
  const { subject, text, messageId, references, calendarReply } = mail;
  const fields: ConstructorParameters<typeof MailComposer>[0] = {
    from: { name: box.display_name ?? "", address: box.address },
    to: [...mail.to],
    cc: [...mail.cc],
    subject,
    text,
    messageId,
    attachments,
    ...(references.length > 0 && { inReplyTo: references.at(-1), references: [...references] }),
    ...(calendarReply && { icalEvent: { method: "REPLY", content: calendarReply } }),
    ...(box.request_receipts && { headers: { "Disposition-Notification-To": box.address } }),
    newline: "windows",
    disableFileAccess: true,
    disableUrlAccess: true,
  };
  const raw = await new Composer(fields).compile().build();
  if (!box.dkim) return raw;
  const { default: Dkim } = await import("nodemailer/lib/dkim");
  const { selector, private_key, domain = box.address.replace(/.*@/, "") } = box.dkim;
  return buffer(new Dkim({ domainName: domain, keySelector: selector, privateKey: private_key }).sign(raw));
}
