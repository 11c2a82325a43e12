import { safeFileName } from "../common/file-name.js";
import { messageOf, Problem } from "../common/problem.js";
import type { MailFile } from "../message/attachments.js";
import { filesOf } from "../message/summarize.js";
import { recipientsOf } from "../notify/omemo/recipients.js";
import { fileLines, formatSize } from "../notify/wording.js";
import type { Content } from "../store/posts.js";
import type { Session } from "../xmpp/session.js";
import { findUploadService, type UploadService, upload, uploadEncrypted } from "../xmpp/upload.js";
import { defineCommand } from "./command.js";
import { withMail } from "./open-mail.js";
import { mailsMeant, single } from "./target.js";
import { gone } from "./wording.js";

const MOST_FILES = 20;

export const files = defineCommand({
  name: "files",
  aliases: ["attachments"],
  group: "Read",
  usage: "files N",
  summary: "Send a mail's attachments here",
  details:
    "They go to the chat server's upload service, where anyone who has the link can fetch them. In an encrypted conversation they are encrypted too.",
  async run(request) {
    const mail = single(await mailsMeant(request));
    const { session } = request.services.chat.online();
    const service = await findUploadService(session);
    const isEncrypted =
      (await recipientsOf(request.services, request.conversation.destination, request.device)).length > 0;
    const answer = await withMail(mail, async ({ source }) => {
      const all = await filesOf(source);
      if (all.length === 0) return `#${mail.number} has no files.`;
      if (!service) {
        throw new Problem(
          "The chat server has no upload service (XEP-0363). Ask its admin for one, or use your mail app.",
        );
      }
      const messages = [];
      for (const file of all.slice(0, MOST_FILES))
        messages.push(...(await share(session, service, file, isEncrypted)));
      return all.length > MOST_FILES
        ? [...messages, `⚠️ The other ${all.length - MOST_FILES} files are in your mail app.`]
        : messages;
    });
    return answer ?? gone([mail]);
  },
});

async function share(
  session: Session,
  service: UploadService,
  file: MailFile,
  isEncrypted: boolean,
): Promise<(Content | string)[]> {
  const { name, type, size } = file.attachment;
  try {
    if (size > service.maxBytes) {
      throw new Problem(
        `at ${formatSize(size)} it is too large for the chat server, which takes ${formatSize(service.maxBytes)}. Open it in your mail app.`,
      );
    }
    const url = await (isEncrypted ? uploadEncrypted : upload)(session, service, {
      name: safeFileName(name),
      type,
      size: await exactSize(file),
      content: file.content,
    });
    // An encrypted upload has no name of its own.
    return [...(isEncrypted ? fileLines([file.attachment], 1) : []), { body: url, isLink: true }];
  } catch (error) {
    return [`⚠️ “${name}” was not sent: ${messageOf(error)}`];
  }
}

/** The service must be told the size first, to the byte. */
async function exactSize({ attachment, content }: MailFile): Promise<number> {
  if (!attachment.estimated) return attachment.size;
  let size = 0;
  for await (const chunk of content()) size += chunk.length;
  return size;
}
