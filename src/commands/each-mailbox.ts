import { messageOf } from "../common/problem.js";
import type { Mailbox } from "../mail/mailbox.js";
import { labelOf } from "../notify/health.js";

export interface Failure {
  readonly error: unknown;
  /** The error as a line of the answer. */
  readonly line: string;
}

export function failureIn(mailbox: Mailbox, error: unknown): Failure {
  return { error, line: `⚠️ ${labelOf({ kind: "mailbox", name: mailbox.name })}: ${messageOf(error)}` };
}

/** Asks mailboxes side by side. One that fails is reported, and does not hide what the others said. */
export async function inEachMailbox<T>(
  mailboxes: Iterable<Mailbox>,
  work: (mailbox: Mailbox) => Promise<T>,
): Promise<{ results: T[]; failures: Failure[] }> {
  const outcomes = await Promise.all(
    [...new Set(mailboxes)].map((mailbox) =>
      work(mailbox).then(
        (result) => ({ results: [result], failures: [] }),
        (error: unknown) => ({ results: [], failures: [failureIn(mailbox, error)] }),
      ),
    ),
  );
  return {
    results: outcomes.flatMap(({ results }): T[] => results),
    failures: outcomes.flatMap(({ failures }): Failure[] => failures),
  };
}
