import { messageOf, Problem } from "../common/problem.js";
import { pause, untilAborted } from "../common/timing.js";
import { backlogs, dropUnentitled, queueTexts } from "../store/outbox.js";
import { conversationsWithPosts } from "../store/posts.js";
import type { StanzaError } from "../xmpp/stanza.js";
import { Courier, type CourierOptions } from "./courier.js";
import type { Notifier } from "./notifier.js";
import { Pacer } from "./pacer.js";

/** Another server that is down returns a message at once, so it is not sent again at once. */
const BOUNCE_PAUSE_MS = 60_000;

/** Drains the outbox until the signal is aborted. Each conversation has a courier, so none holds up another. */
export async function drainOutbox(
  options: Omit<CourierOptions, "pacer">,
  signal: AbortSignal,
): Promise<void> {
  const { store, chat, log } = options.notifier;
  const courierOptions = { ...options, pacer: new Pacer() };
  const couriers = new Map<string, Courier>();
  const running: Promise<void>[] = [];

  function courierOf(conversation: string): Courier {
    let courier = couriers.get(conversation);
    if (!courier) {
      courier = new Courier(conversation, courierOptions);
      couriers.set(conversation, courier);
      running.push(courier.run(signal));
    }
    return courier;
  }

  async function takeBack(conversation: string, id: string, error: StanzaError): Promise<void> {
    const content = couriers.get(conversation)?.recall(id);
    // A session that ends returns what it had not acknowledged, though the archive has that too.
    if (content === undefined || error.condition === "recipient-unavailable") return;
    options.report(
      conversation,
      new Problem(`a message came back (${error.message}). It will be sent again.`),
    );
    await pause(BOUNCE_PAUSE_MS, signal);
    await store.transaction((tx) => queueTexts(tx, conversation, [content]));
  }

  const wakeForMail = (conversation: string): void => courierOf(conversation).wake("mail");
  const wakeForText = (conversation: string): void => courierOf(conversation).wake("text");
  const retry = (conversation: string): void => couriers.get(conversation)?.retryNow();
  await dropUnentitledMessages(options.notifier);
  store.on("mail", wakeForMail).on("text", wakeForText).on("held", retry);
  const owed = await store.transaction(async (tx) => [
    ...(await backlogs(tx)).map(({ conversation }) => conversation),
    ...(await conversationsWithPosts(tx)),
  ]);

  chat.on("link", (problem) => {
    if (!problem) for (const courier of couriers.values()) courier.retryNow();
  });
  chat.on("reachable", retry);
  chat.on("bounce", (conversation, id, error) => {
    takeBack(conversation, id, error).catch((failure: unknown) => log.error(messageOf(failure)));
  });
  for (const conversation of owed) courierOf(conversation);

  await untilAborted(signal);
  store.off("mail", wakeForMail).off("text", wakeForText).off("held", retry);
  await Promise.all(running);
}

export async function dropUnentitledMessages({ store, audience, log }: Notifier): Promise<void> {
  const dropped = await store.transaction((tx) =>
    dropUnentitled(tx, (conversation, mailbox) =>
      mailbox === null ? audience.isKnown(conversation) : audience.hearsOf(conversation, mailbox),
    ),
  );
  if (dropped > 0) log.warn({ dropped }, "dropped messages for people and rooms that have lost access");
}
