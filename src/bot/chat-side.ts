// The work of the one process that holds the chat connection.
import type { Services } from "../commands/command.js";
import { Dispatcher } from "../commands/dispatcher.js";
import { reportInterruptedSends } from "../commands/write/send.js";
import { messageOf } from "../common/problem.js";
import { postDigests } from "../notify/digest.js";
import { followChanges } from "../notify/follow.js";
import { publishKeys } from "../notify/omemo/publish.js";
import { remind } from "../notify/reminders.js";
import { considerInvitation, tellOfRestoring } from "../notify/rooms.js";
import { drainOutbox } from "../notify/sender.js";
import { keepTidy } from "../store/upkeep.js";
import type { Readiness } from "./readiness.js";

export async function holdChat(services: Services, readiness: Readiness, signal: AbortSignal): Promise<void> {
  const { store, chat, health, audience, corrections, log } = services;
  const logError = (error: unknown): void => void (signal.aborted || log.error(messageOf(error)));
  const keysTried = readiness.expect();
  const rooms = new Map(audience.rooms.map(({ jid }) => [jid, readiness.expect()]));
  const dispatcher = new Dispatcher(services);

  chat.offerTo = (jid) => dispatcher.offerTo(jid);
  chat.on("message", (message) => void dispatcher.receive(message).catch(logError));
  chat.on("link", (problem) => health.report({ kind: "chat", name: "" }, problem));
  chat.on("room", (name, { problem }) => {
    health.report({ kind: "room", name }, problem);
    rooms.get(name)?.();
  });
  chat.on("left", (name) => {
    for (const kind of ["room", "delivery"] as const) health.forget({ kind, name });
    rooms.get(name)?.();
  });
  chat.on("shortfall", (name, text) => log.warn(`Room ${name}: ${text}.`));
  chat.on("restored", (room, changes) => void tellOfRestoring(services, room, changes).catch(logError));
  chat.on("invitation", (invitation) => void considerInvitation(services, invitation).catch(logError));

  await reportInterruptedSends(services);
  await Promise.all([
    chat.run(signal, () => store.confirmTurn()),
    drainOutbox(
      {
        notifier: services,
        onSending: (conversation, post) => corrections.onSending(conversation, post),
        report: (name, problem) => health.report({ kind: "delivery", name }, problem),
      },
      signal,
    ),
    publishKeys(services, keysTried, signal),
    followChanges(services, corrections, signal),
    postDigests(services, signal),
    remind(services, signal),
    keepTidy(store, signal, logError),
  ]);
  await dispatcher.settled();
}
