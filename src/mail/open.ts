import type { Logger } from "pino";
import type { Credentials } from "../auth/credentials.js";
import type { Config, MailboxConfig } from "../config/schema.js";
import { FeedMailbox } from "./gmail/feed-mailbox.js";
import { GmailMailbox } from "./gmail/gmail-mailbox.js";
import { ImapMailbox } from "./imap/imap-mailbox.js";
import type { Mailbox } from "./mailbox.js";
import { Pop3Mailbox } from "./pop3/pop3-mailbox.js";
import { Smtp } from "./smtp/smtp.js";

const MOST_PINGED_ON_TIME = 150;
const LONGEST_STRETCH = 10;

/** Pings are all that an idle bot spends, and TCP keep-alive finds most dead links sooner, so many share a budget. */
function pingStretch(mailboxes: number): number {
  return Math.min(LONGEST_STRETCH, Math.max(1, mailboxes / MOST_PINGED_ON_TIME));
}

/** The mailbox that a configuration describes. Nothing connects until it is used. */
export function openMailbox(
  box: MailboxConfig,
  config: Config,
  credentials: Credentials,
  log: Logger,
): Mailbox {
  const timeoutMs = config.connect_timeout * 1000;
  const account = { username: box.username, credentials, timeoutMs };
  const options = {
    ...account,
    smtp: box.smtp ? new Smtp({ ...account, url: box.smtp }) : undefined,
    name: box.name,
    url: box.url,
    folders: box.folders,
    backfill: box.backfill,
    pollMs: box.poll_interval * 1000,
    log: log.child({ mailbox: box.name }),
  };
  if (box.url.startsWith("gmail:")) return new GmailMailbox(options);
  if (box.url.startsWith("gmail-feed:")) return new FeedMailbox(options);
  if (box.url.startsWith("pop3")) return new Pop3Mailbox(options);
  return new ImapMailbox({
    ...options,
    maxConnections: box.max_connections,
    saveSent: box.save_sent,
    pingMs: config.ping_interval * 1000 * pingStretch(config.mailbox.length),
  });
}
