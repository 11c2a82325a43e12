import { existsSync } from "node:fs";
import { type Logger, pino } from "pino";
import { chatAccount, mailAccount } from "../auth/accounts.js";
import { Keyring } from "../auth/credentials.js";
import type { Vault } from "../auth/vault.js";
import type { Config, MailboxConfig } from "../config/schema.js";
import type { Mailbox } from "../mail/mailbox.js";
import { openMailbox } from "../mail/open.js";
import { databaseFile } from "../store/sqlite.js";
import { Store } from "../store/store.js";
import { StoreVault } from "../store/vault.js";
import type { ConnectOptions } from "../xmpp/connect.js";

/** What a tool needs to work beside the running bot. It creates the database only to write to it. */
export class Workbench {
  readonly config: Config;
  readonly timeoutMs: number;
  readonly log: Logger = pino({ level: "silent" });
  readonly vault: Vault;
  readonly keyring: Keyring;
  #store: Promise<Store> | undefined;

  constructor(config: Config) {
    this.config = config;
    this.timeoutMs = config.connect_timeout * 1000;
    const open = async (): Promise<StoreVault> => new StoreVault(await this.store());
    this.vault = {
      read: async (name) => (this.hasStore ? (await open()).read(name) : undefined),
      write: async (name, secret) => (await open()).write(name, secret),
      remove: async (name) => (await open()).remove(name),
      exclusively: async (name, ms, work) =>
        this.hasStore ? (await open()).exclusively(name, ms, work) : work(),
    };
    this.keyring = new Keyring(this.vault, this.timeoutMs);
  }

  get hasStore(): boolean {
    return this.config.database_url !== undefined || existsSync(databaseFile(this.config.data_dir));
  }

  store(): Promise<Store> {
    this.#store ??= Store.open(this.config, { guest: true });
    return this.#store;
  }

  mailbox(box: MailboxConfig, credentials = this.keyring.credentialsFor(mailAccount(box))): Mailbox {
    return openMailbox(box, this.config, credentials, this.log);
  }

  /** Under a resource of its own, so that the bot stays connected. */
  chatOptions(credentials = this.keyring.credentialsFor(chatAccount(this.config.xmpp))): ConnectOptions {
    const { jid, service } = this.config.xmpp;
    return {
      jid,
      service,
      credentials,
      resource: `mailbell-tool-${process.pid}`,
      timeoutMs: this.timeoutMs,
      log: this.log,
    };
  }

  async close(): Promise<void> {
    await (await this.#store?.catch(() => undefined))?.close();
  }
}

export async function atWorkbench<T>(config: Config, work: (bench: Workbench) => Promise<T>): Promise<T> {
  const bench = new Workbench(config);
  return work(bench).finally(() => bench.close());
}
