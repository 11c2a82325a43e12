import { Problem } from "../common/problem.js";
import type { Corrections } from "../notify/corrections.js";
import type { Health } from "../notify/health.js";
import type { Notifier } from "../notify/notifier.js";
import type { Decrypted } from "../notify/omemo/decrypt.js";
import type { Content } from "../store/posts.js";
import type { Question } from "../xmpp/data-form.js";
import type { Conversation } from "./conversation.js";

/** The running bot, as commands see it. */
export interface Services extends Notifier {
  readonly health: Health;
  readonly corrections: Corrections;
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
  /** The device that it came encrypted from. */
  readonly device?: Decrypted["device"] | undefined;
  /** The author has been warned, and wants it all the same. */
  readonly confirmed?: boolean;
}

/** Its message says what would follow. The command runs again if its author confirms. */
export class NeedsConfirmation extends Problem {}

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
  /**
   * "mail", the default, is for wherever mail is posted; "search" needs a whole mailbox, which a rule does not give.
   * "known" is for anyone but strangers.
   */
  readonly access?: "mail" | "search" | "known" | "admin";
  /** Offers it as an ad-hoc command. The answers, in order, make its arguments; one called "confirm" confirms it. */
  readonly form?: readonly Question[];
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

/** Logs a change with who asked for it. `details` holds nothing of a mail's text. */
export function audit({ services, author, conversation }: Request, action: string, details: object): void {
  services.log.info({ audit: action, by: author, conversation: conversation.jid, ...details }, "change");
}
