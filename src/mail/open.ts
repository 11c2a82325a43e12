import type { Logger } from "pino";
import { credentialsFor } from "../auth/credentials.js";
import type { Config, MailboxConfig } from "../config/schema.js";
import { ImapMailbox } from "./imap/imap-mailbox.js";
import type { Mailbox } from "./mailbox.js";
import { Smtp } from "./smtp/smtp.js";

/** The mailbox that a configuration describes. Nothing connects until it is used. */
export function openMailbox(box: MailboxConfig, config: Config, log: Logger): Mailbox {
  const timeoutMs = config.connect_timeout * 1000;
  const credentials = credentialsFor(
    { user: box.username, password: box.password, oauth: box.oauth },
    timeoutMs,
  );
  const account = { username: box.username, credentials, timeoutMs };
  return new ImapMailbox({
    ...account,
    smtp: box.smtp ? new Smtp({ ...account, url: box.smtp }) : undefined,
    saveSent: box.save_sent,
    name: box.name,
    url: box.url,
    folders: box.folders,
    pingMs: config.ping_interval * 1000,
    pollMs: box.poll_interval * 1000,
    log: log.child({ mailbox: box.name }),
  });
}
