import type { Logger } from "pino";
import type { Credentials } from "../auth/credentials.js";
import type { Config, MailboxConfig } from "../config/schema.js";
import { ImapMailbox } from "./imap/imap-mailbox.js";
import type { Mailbox } from "./mailbox.js";
import { Smtp } from "./smtp/smtp.js";

/** The mailbox that a configuration describes. Nothing connects until it is used. */
export function openMailbox(
  box: MailboxConfig,
  config: Config,
  credentials: Credentials,
  log: Logger,
): Mailbox {
  const timeoutMs = config.connect_timeout * 1000;
  const account = { username: box.username, credentials, timeoutMs };
  return new ImapMailbox({
    ...account,
    smtp: box.smtp ? new Smtp({ ...account, url: box.smtp }) : undefined,
    maxConnections: box.max_connections,
    saveSent: box.save_sent,
    name: box.name,
    url: box.url,
    folders: box.folders,
    backfill: box.backfill,
    pingMs: config.ping_interval * 1000,
    pollMs: box.poll_interval * 1000,
    log: log.child({ mailbox: box.name }),
  });
}
