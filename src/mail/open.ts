import type { Logger } from "pino";
import { credentialsFor } from "../auth/credentials.js";
import type { Config, MailboxConfig } from "../config/schema.js";
import { ImapMailbox } from "./imap/imap-mailbox.js";
import type { Mailbox } from "./mailbox.js";

/** The mailbox that a configuration describes. Nothing connects until it is used. */
export function openMailbox(box: MailboxConfig, config: Config, log: Logger): Mailbox {
  const timeoutMs = config.connect_timeout * 1000;
  return new ImapMailbox({
    name: box.name,
    url: box.url,
    username: box.username,
    credentials: credentialsFor({ user: box.username, password: box.password, oauth: box.oauth }, timeoutMs),
    folders: box.folders,
    timeoutMs,
    pingMs: config.ping_interval * 1000,
    pollMs: box.poll_interval * 1000,
    log: log.child({ mailbox: box.name }),
  });
}
