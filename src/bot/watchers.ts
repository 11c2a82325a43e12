import { setMaxListeners } from "node:events";
import type { Services } from "../commands/command.js";
import { messageOf } from "../common/problem.js";
import { Bell } from "../common/timing.js";
import type { Mailbox, Sink } from "../mail/mailbox.js";
import { announce } from "../notify/announce.js";
import { announceFragments } from "../notify/fragments.js";
import { greet } from "../notify/greeting.js";
import { readCursor } from "../store/mails.js";
import type { Readiness } from "./readiness.js";

/** The mailboxes that this process watches. */
export class Watchers {
  readonly #services: Services;
  readonly #readiness: Readiness;
  readonly #running = new Map<Mailbox, { readonly stop: AbortController; readonly settled: () => void }>();

  constructor(services: Services, readiness: Readiness) {
    this.#services = services;
    this.#readiness = readiness;
  }

  /** Once it returns, no other mailbox's watcher will write again. */
  keepTo(mailboxes: readonly Mailbox[]): void {
    const wanted = new Set(mailboxes);
    const before = this.#running.size;
    for (const [mailbox, { stop, settled }] of this.#running) {
      if (wanted.has(mailbox)) continue;
      stop.abort();
      settled();
      this.#running.delete(mailbox);
      this.#services.health.forget({ kind: "mailbox", name: mailbox.name });
    }
    for (const mailbox of mailboxes) if (!this.#running.has(mailbox)) this.#start(mailbox);
    if (this.#services.store.isShared && before !== wanted.size)
      this.#services.log.info({ mailboxes: wanted.size }, "share of the mailboxes");
  }

  #start(mailbox: Mailbox): void {
    const services = this.#services;
    const [stop, settled, fragmentCame] = [new AbortController(), this.#readiness.expect(), new Bell()];
    const { signal } = stop;
    setMaxListeners(0, signal);
    void Promise.all([
      mailbox.watch(sinkFor(services, mailbox, { signal, settled, fragmentCame }), signal),
      announceFragments(services, mailbox, fragmentCame, signal),
    ]);
    this.#running.set(mailbox, { stop, settled });
  }
}

function sinkFor(
  services: Services,
  mailbox: Mailbox,
  { signal, settled, fragmentCame }: { signal: AbortSignal; settled: () => void; fragmentCame: Bell },
): Sink {
  const { store, health, log } = services;
  const { name } = mailbox;
  return {
    cursor: (folder) => store.transaction((tx) => readCursor(tx, name, folder)),
    async advance(progress): Promise<void> {
      if (await announce(services, name, progress, signal)) fragmentCame.ring();
    },
    changed: () => store.signal("changed", name),
    report(problem): void {
      if (signal.aborted) return;
      health.report({ kind: "mailbox", name }, problem);
      if (!problem) fragmentCame.ring();
      // A greeting that fails is tried again with the next connection.
      (problem ? Promise.resolve() : greet(services, mailbox))
        .catch((error: unknown) => log.warn({ mailbox: name }, messageOf(error)))
        .finally(settled);
    },
  };
}
