import type { Logger } from "pino";
import type { Config } from "../config/schema.js";
import type { Mailbox } from "../mail/mailbox.js";
import type { Audience } from "../notify/audience.js";
import type { Corrections } from "../notify/corrections.js";
import type { Health } from "../notify/health.js";
import type { Content } from "../store/posts.js";
import type { Store } from "../store/store.js";
import type { Chat } from "../xmpp/chat.js";
import type { Conversation } from "./conversation.js";

/** The running bot, as commands see it. */
export interface Services {
  readonly config: Config;
  readonly store: Store;
  readonly chat: Chat;
  readonly audience: Audience;
  readonly health: Health;
  readonly corrections: Corrections;
  readonly mailboxes: ReadonlyMap<string, Mailbox>;
  readonly log: Logger;
}

export interface Request {
  /** What follows the command's name, as typed. */
  readonly args: string;
  /** The numbers of the mails in the message that it replies or reacts to. */
  readonly about: readonly number[];
  /** The real bare JID of whoever asked. */
  readonly author: string;
  readonly conversation: Conversation;
  readonly services: Services;
  /** Every command that the author may use here. */
  readonly available: readonly Command[];
}

/** One message or several. A command that cannot do what was asked throws a Problem instead. */
export type Answer = string | readonly (string | Content)[];

export interface Command {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Its line in `help`; without one it is not listed there. */
  readonly group?: "Find" | "Read" | "Sort" | "Write" | "Alerts" | "Team" | "More";
  /** Emoji that run it on the mail of the message that they react to. */
  readonly reactions?: readonly string[];
  /** Its forms, separated by " | ". */
  readonly usage: string;
  readonly summary: string;
  /** More for `help NAME`. */
  readonly details?: string;
  /** "mail", the default, needs a conversation that reaches a mailbox; "known" is for anyone but strangers. */
  readonly access?: "mail" | "known";
  /** It changes nothing, so it may run, perhaps twice, when the database cannot record it. */
  readonly worksWithoutStore?: boolean;
  run(request: Request): Promise<Answer>;
}

export function defineCommand(command: Command): Command {
  return command;
}

export function findCommand(commands: readonly Command[], name: string): Command | undefined {
  return commands.find((command) => command.name === name || command.aliases?.includes(name));
}
