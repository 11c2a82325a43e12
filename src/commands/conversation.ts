import { Problem } from "../common/problem.js";
import type { FiledFragment } from "../mail/join.js";
import type { Mailbox } from "../mail/mailbox.js";
import type { MailRef } from "../mail/results.js";
import { typed } from "../notify/audience.js";
import { fragmentsIn, seriesOf } from "../store/fragments.js";
import { rememberMail } from "../store/mails.js";
import { lastNumber, lastShown, mailsByNumber, planNumbers, saveNumbers } from "../store/numbers.js";
import type { Preferences } from "../store/preferences.js";
import type { Destination } from "../xmpp/message.js";
import type { Answer, Services } from "./command.js";
import { parseNumbers } from "./parse.js";
import { numbers } from "./wording.js";

export interface NumberedMail {
  readonly number: number;
  readonly id: number;
  readonly ref: MailRef;
  /** Empty unless it came in pieces. */
  readonly fragments: readonly FiledFragment[];
  readonly mailbox: Mailbox;
}

/** A direct chat or a room: the mailboxes that it reaches, and the numbers that it knows mail by. */
export class Conversation {
  readonly destination: Destination;
  /** What `more` does next. */
  nextPage: (() => Promise<Answer>) | undefined;
  /** What `confirm` does, by author. */
  readonly unconfirmed = new Map<string, { readonly until: number; run(): Promise<Answer> }>();
  readonly #services: Services;

  constructor(destination: Destination, services: Services) {
    this.destination = destination;
    this.#services = services;
  }

  get jid(): string {
    return this.destination.to;
  }

  /** Those that it may search. */
  get mailboxes(): Mailbox[] {
    const { audience, mailboxes } = this.#services;
    return audience.mailboxesOf(this.jid).flatMap((name) => mailboxes.get(name) ?? []);
  }

  /** One that it may be sent mail of. */
  mailbox(name: string): Mailbox | undefined {
    const { audience, mailboxes } = this.#services;
    return audience.hearsOf(this.jid, name) ? mailboxes.get(name) : undefined;
  }

  preferences(): Promise<Preferences> {
    const { store, audience } = this.#services;
    return store.transaction((tx) => audience.preferences(tx, this.jid));
  }

  async timeZone(): Promise<string | undefined> {
    return (await this.preferences()).timeZone;
  }

  nameOf(person: string): string {
    return this.#services.chat.nameOf(this.destination, person);
  }

  /** A command as it is typed here, in quotes. */
  typed(command: string): string {
    return typed(this.destination, command);
  }

  /** The mails that `args` names. Throws unless this conversation was shown every one of them. */
  async resolve(args: string): Promise<NumberedMail[]> {
    const named = parseNumbers(args);
    if (named.length === 0) throw new Problem("Which mail? Add its number, such as 12, 12-15 or last.");
    return this.#services.store.transaction(async (tx) => {
      const highest = await lastNumber(tx, this.jid);
      const last = (await lastShown(tx, this.jid)) ?? 0;
      const wanted = [...new Set(named.map((number) => (number === "last" ? last : number)))];
      const refs = await mailsByNumber(tx, this.jid, wanted);
      const mails: NumberedMail[] = [];
      for (const number of wanted) {
        const ref = refs.get(number);
        const mailbox = ref && this.mailbox(ref.mailbox);
        if (!ref || !mailbox) continue;
        const series = await seriesOf(tx, ref.id);
        mails.push({
          number,
          id: ref.id,
          ref,
          mailbox,
          fragments: series ? await fragmentsIn(tx, series) : [],
        });
      }
      const unknown = wanted.filter((number) => !mails.some((mail) => mail.number === number));
      if (unknown.length > 0) throw this.#unknown(unknown, highest);
      return mails;
    });
  }

  /** Gives mails their numbers here, or finds the ones that they have, and notes where they are now. */
  number(refs: readonly MailRef[]): Promise<number[]> {
    return this.#services.store.transaction(async (tx) => {
      const ids = [];
      for (const ref of refs) ids.push(await rememberMail(tx, ref));
      const planned = await planNumbers(tx, this.jid, ids);
      await saveNumbers(tx, this.jid, planned);
      return ids.map((id) => planned.get(id) ?? 0);
    });
  }

  #unknown(unknown: readonly number[], highest: number): Problem {
    const advice = `Say ${this.typed("inbox")} or ${this.typed("search")} to find a mail's number.`;
    if (highest === 0) return new Problem(`No mail has been shown here yet. ${advice}`);
    const named = numbers(unknown.map((number) => ({ number })));
    const hint = unknown.some((number) => number > highest) ? `; the highest number is #${highest}` : "";
    return new Problem(`There is no ${named} here${hint}. ${advice}`);
  }
}
