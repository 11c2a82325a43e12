import type { Logger } from "pino";
import type { Config } from "../config/schema.js";
import type { Mailbox } from "../mail/mailbox.js";
import type { Store } from "../store/store.js";
import type { Chat } from "../xmpp/chat.js";
import type { Audience } from "./audience.js";
import type { Keychain } from "./omemo/keychain.js";

/** Counts what happens, for monitoring. */
export interface Meter {
  delivered(seconds: number): void;
  commanded(name: string, outcome: "done" | "refused" | "failed"): void;
}

/** The parts of the running bot that this folder works with. A reload replaces `config`, so read it when it is needed. */
export interface Notifier {
  readonly config: Config;
  readonly store: Store;
  readonly chat: Chat;
  readonly audience: Audience;
  readonly keychain: Keychain;
  readonly mailboxes: ReadonlyMap<string, Mailbox>;
  readonly meter: Meter;
  readonly log: Logger;
}
