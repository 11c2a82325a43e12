// Builds the running bot's parts from the configuration, and again from a changed one.
import type { Logger } from "pino";
import { chatAccount, mailAccount } from "../auth/accounts.js";
import { Keyring } from "../auth/credentials.js";
import type { Services } from "../commands/command.js";
import type { Config, MailboxConfig } from "../config/schema.js";
import type { Mailbox } from "../mail/mailbox.js";
import { openMailbox } from "../mail/open.js";
import { Audience } from "../notify/audience.js";
import { Corrections } from "../notify/corrections.js";
import { Health } from "../notify/health.js";
import type { Meter } from "../notify/notifier.js";
import { Keychain } from "../notify/omemo/keychain.js";
import { reviewRooms } from "../notify/rooms.js";
import { dropUnentitledMessages } from "../notify/sender.js";
import { backlogs } from "../store/outbox.js";
import type { Store } from "../store/store.js";
import { StoreVault } from "../store/vault.js";
import { Chat, type ChatOptions } from "../xmpp/chat.js";

export interface Assembly {
  readonly services: Services;
  /** Replaces only the connections whose settings differ. */
  reconfigure(config: Config): Promise<void>;
}

export async function assemble(first: Config, store: Store, meter: Meter, log: Logger): Promise<Assembly> {
  const audience = new Audience(first);
  const keyring = new Keyring(new StoreVault(store), first.connect_timeout * 1000);
  const resource = `mailbell-${await store.instanceId()}`;
  const chatOptions = ({ xmpp, ping_interval, connect_timeout }: Config): ChatOptions => ({
    ...{ jid: xmpp.jid, service: xmpp.service, nickname: xmpp.nickname, resource, log },
    credentials: keyring.credentialsFor(chatAccount(xmpp)),
    pingIntervalMs: ping_interval * 1000,
    timeoutMs: connect_timeout * 1000,
    isKnown: (jid) => audience.isKnown(jid),
  });
  const open = (box: MailboxConfig, config: Config): Mailbox =>
    openMailbox(box, config, keyring.credentialsFor(mailAccount(box)), log);

  const chat = new Chat(chatOptions(first));
  const mailboxes = new Map(first.mailbox.map((box) => [box.name, open(box, first)]));
  const health: Health = new Health({
    store,
    chat,
    audience,
    log,
    noticeAfterMs: () => services.config.outage_notice_after * 1000,
  });
  const corrections = new Corrections({ store, chat, audience });
  const services = {
    config: first,
    store,
    chat,
    audience,
    mailboxes,
    health,
    corrections,
    keychain: new Keychain(store),
    meter,
    log,
  };
  await reviewRooms(services);

  async function reconfigure(config: Config): Promise<void> {
    const before = services.config;
    services.config = config;
    const unchanged = new Set(before.mailbox.map((box) => linkSettings(box, before)));
    const kept = new Set(
      config.mailbox.flatMap((box) => (unchanged.has(linkSettings(box, config)) ? box.name : [])),
    );
    for (const [name, mailbox] of mailboxes) if (!kept.has(name) && mailboxes.delete(name)) mailbox.close();
    for (const box of config.mailbox) if (!kept.has(box.name)) mailboxes.set(box.name, open(box, config));
    if (linkSettings(before.xmpp, before) !== linkSettings(config.xmpp, config))
      chat.reconfigure(chatOptions(config));
    await reviewRooms(services);
    await dropUnentitledMessages(services);
    await store.transaction(async (tx) => {
      for (const { conversation } of await backlogs(tx)) tx.notify("text", conversation);
    });
  }
  return { services, reconfigure };
}

/** What is read afresh at each use is left out. */
const NOT_OF_THE_LINK = ["users", "rooms", "display_name", "signature", "request_receipts", "dkim"];

function linkSettings(account: object, { connect_timeout, ping_interval }: Config): string {
  return JSON.stringify([account, connect_timeout, ping_interval], (key, value) =>
    NOT_OF_THE_LINK.includes(key) ? undefined : value,
  );
}
