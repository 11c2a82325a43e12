// Changes to mail on the server, each with what would take it back.
import type { Flag, Mailbox, Place } from "../mail/mailbox.js";
import type { MailRef } from "../mail/results.js";
import { claimMails, rememberMail } from "../store/mails.js";
import { pushUndo } from "../store/undo.js";
import { audit, type Request } from "./command.js";
import type { NumberedMail } from "./conversation.js";
import { type Failure, inEachMailbox } from "./each-mailbox.js";
import { gone } from "./wording.js";

export type UndoStep =
  | { readonly kind: "flag"; readonly numbers: number[]; readonly flag: Flag; readonly on: boolean }
  | { readonly kind: "move"; readonly numbers: number[]; readonly path: string }
  | { readonly kind: "snooze"; readonly numbers: number[] }
  | { readonly kind: "unread"; readonly mailbox: string; readonly receipt: string; readonly count: number }
  | { readonly kind: "copy" };

export interface Outcome<Result> {
  readonly done: (NumberedMail & Result)[];
  /** What to say of the rest. */
  readonly lines: string[];
}

export function changeFlag(
  request: Request,
  mails: readonly NumberedMail[],
  flag: Flag,
  on: boolean,
): Promise<Outcome<{ was: boolean }>> {
  return change(request, `${on ? "set" : "clear"} ${flag}`, mails, async (mailbox, refs, report) => {
    for (const result of await mailbox.setFlag(refs, flag, on)) report(result);
  });
}

export function changePlace(
  request: Request,
  mails: readonly NumberedMail[],
  place: Place,
  how: "move" | "copy",
): Promise<Outcome<{ from: string; to: string }>> {
  return change(
    request,
    `${how} to ${"name" in place ? place.name : place.path}`,
    mails,
    async (mailbox, refs, report) => {
      // An old mail that is moved into a watched folder is no news.
      await request.services.store.transaction((tx) => claimMails(tx, refs));
      await mailbox.file(refs, place, how, report);
    },
  );
}

async function change<Result>(
  request: Request,
  action: string,
  mails: readonly NumberedMail[],
  work: (
    mailbox: Mailbox,
    refs: MailRef[],
    report: (result: Result & { ref: MailRef }) => void,
  ) => Promise<void>,
): Promise<Outcome<Result>> {
  const { services } = request;
  const done: (NumberedMail & Result)[] = [];
  const missing: NumberedMail[] = [];
  const found: MailRef[] = [];
  const { failures } = await inEachMailbox(
    mails.map(({ mailbox }) => mailbox),
    async (mailbox) => {
      const own = mails.filter((mail) => mail.mailbox === mailbox);
      await work(
        mailbox,
        own.flatMap(({ ref, fragments }) => [ref, ...fragments.map((fragment) => fragment.ref)]),
        (result) => {
          const mail = own.find(({ ref }) => ref.identity === result.ref.identity);
          if (mail) done.push({ ...mail, ...result });
          if (mail?.ref.location !== result.ref.location) found.push(result.ref);
        },
      );
      missing.push(...own.filter(({ id }) => !done.some((mail) => mail.id === id)));
    },
  );
  auditMails(request, action, done);
  await services.store.transaction(async (tx) => {
    for (const ref of found) await rememberMail(tx, ref);
  });
  // Before the answer, after which a notification is no longer the last message.
  await inEachMailbox(
    done.map(({ mailbox }) => mailbox),
    (mailbox) => services.corrections.review(mailbox),
  );
  return {
    done,
    lines: [...(missing.length > 0 ? [gone(missing)] : []), ...failures.map(({ line }: Failure) => line)],
  };
}

export async function offerUndo(
  { services, conversation, author }: Request,
  steps: readonly UndoStep[],
): Promise<void> {
  const real = steps.filter((step) => !("numbers" in step) || step.numbers.length > 0);
  if (real.length === 0) return;
  await services.store.transaction((tx) =>
    pushUndo(tx, { conversation: conversation.jid, author }, JSON.stringify(real)),
  );
}

export function numbersOf(mails: readonly NumberedMail[]): number[] {
  return mails.map(({ number }) => number);
}

export function auditMails(request: Request, action: string, mails: readonly NumberedMail[]): void {
  if (mails.length > 0)
    audit(request, action, { mails: mails.map(({ number, mailbox }) => `${mailbox.name} #${number}`) });
}
