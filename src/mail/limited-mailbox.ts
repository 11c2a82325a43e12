import { Problem } from "../common/problem.js";
import type { Ability, Envelope, Horizon, Mailbox, OpenedMail, Sent } from "./mailbox.js";
import type { MailRef } from "./results.js";

/** The base of a source that has a single list of mail. Whatever it does not override, it refuses with its own reason. */
export abstract class LimitedMailbox {
  abstract whyNot(ability: Ability): string | undefined;

  readonly search: Mailbox["search"] = () => this.refuse("search");
  readonly setFlag: Mailbox["setFlag"] = () => this.refuse("flags");
  readonly markReadUpTo: Mailbox["markReadUpTo"] = () => this.refuse("flags");
  readonly markUnreadAgain: Mailbox["markUnreadAgain"] = () => this.refuse("flags");
  readonly file: Mailbox["file"] = () => this.refuse("folders");
  readonly folders: Mailbox["folders"] = () => this.refuse("folders");
  readonly thread: Mailbox["thread"] = () => this.refuse("threads");
  readonly insert: Mailbox["insert"] = () => this.refuse("insert");
  readonly lookalikes: Mailbox["lookalikes"] = () => this.refuse("insert");

  read<T>(_ref: MailRef, _work: (mail: OpenedMail) => Promise<T>): Promise<T | undefined> {
    return this.refuse("read");
  }

  send(_envelope: Envelope, _raw: Buffer): Promise<Sent> {
    return this.refuse("send");
  }

  async horizons(): Promise<Horizon[]> {
    return [];
  }

  async quota(): Promise<undefined> {
    return undefined;
  }

  close(): void {}

  protected refuse(ability: Ability): Promise<never> {
    return Promise.reject(new Problem(this.whyNot(ability) ?? "it cannot do that."));
  }
}
