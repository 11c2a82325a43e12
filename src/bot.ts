import { setMaxListeners } from "node:events";
import type { Logger } from "pino";
import { chatAccount, mailAccount } from "./auth/accounts.js";
import { Keyring } from "./auth/credentials.js";
import type { Services } from "./commands/command.js";
import { Dispatcher } from "./commands/dispatcher.js";
import { reportInterruptedSends } from "./commands/write/send.js";
import { messageOf } from "./common/problem.js";
import { Bell } from "./common/timing.js";
import type { Config } from "./config/schema.js";
import type { Mailbox } from "./mail/mailbox.js";
import { openMailbox } from "./mail/open.js";
import { announce } from "./notify/announce.js";
import { Audience } from "./notify/audience.js";
import { Corrections } from "./notify/corrections.js";
import { postDigests } from "./notify/digest.js";
import { followChanges } from "./notify/follow.js";
import { announceFragments } from "./notify/fragments.js";
import { greet } from "./notify/greeting.js";
import { Health, type Part } from "./notify/health.js";
import { Keychain } from "./notify/omemo/keychain.js";
import { publishKeys } from "./notify/omemo/publish.js";
import { remind } from "./notify/reminders.js";
import { considerInvitation, reviewRooms, tellOfRestoring } from "./notify/rooms.js";
import { drainOutbox } from "./notify/sender.js";
import { readCursor } from "./store/mails.js";
import { Store } from "./store/store.js";
import { keepTidy } from "./store/upkeep.js";
import { StoreVault } from "./store/vault.js";
import { Chat } from "./xmpp/chat.js";

/** Runs the bot until the signal is aborted. */
export async function runBot(config: Config, log: Logger, signal: AbortSignal): Promise<void> {
  setMaxListeners(0, signal);
  const store = await Store.open(config);
  try {
    await serve(await assemble(config, store, log), signal);
  } finally {
    await store.close();
  }
}

async function assemble(config: Config, store: Store, log: Logger): Promise<Services> {
  const { xmpp } = config;
  const timeoutMs = config.connect_timeout * 1000;
  const audience = new Audience(config);
  const keyring = new Keyring(new StoreVault(store), timeoutMs);
  const chat = new Chat({
    jid: xmpp.jid,
    resource: `mailbell-${await store.instanceId()}`,
    service: xmpp.service,
    credentials: keyring.credentialsFor(chatAccount(xmpp)),
    nickname: xmpp.nickname,
    pingIntervalMs: config.ping_interval * 1000,
    isKnown: (jid) => audience.isKnown(jid),
    timeoutMs,
    log,
  });
  const health = new Health({ store, chat, audience, log, noticeAfterMs: config.outage_notice_after * 1000 });
  const mailboxes = new Map(
    config.mailbox.map((box) => [
      box.name,
      openMailbox(box, config, keyring.credentialsFor(mailAccount(box)), log),
    ]),
  );
  return {
    config,
    store,
    chat,
    audience,
    health,
    keychain: new Keychain(store),
    mailboxes,
    log,
    corrections: new Corrections({ store, chat, audience }),
  };
}

async function serve(services: Services, signal: AbortSignal): Promise<void> {
  const { store, chat, health, mailboxes, log } = services;
  const logError = (error: unknown): void => log.error(messageOf(error));
  await reviewRooms(services);
  const settled = readiness(services);
  const dispatcher = new Dispatcher(services);

  chat.on("message", (message) => void dispatcher.receive(message).catch(logError));
  chat.on("link", (problem) => {
    health.report(CHAT, problem);
  });
  chat.on("room", (name, { problem }) => {
    health.report({ kind: "room", name }, problem);
    settled({ kind: "room", name });
  });
  chat.on("shortfall", (name, text) => log.warn(`Room ${name}: ${text}.`));
  chat.on("restored", (room, changes) => void tellOfRestoring(services, room, changes).catch(logError));
  chat.on("invitation", (invitation) => void considerInvitation(services, invitation).catch(logError));
  chat.offerTo = (jid) => dispatcher.offerTo(jid);

  await reportInterruptedSends(services);
  await Promise.all([
    followChanges(services, services.corrections, signal),
    postDigests(services, signal),
    publishKeys(services, () => settled(CHAT), signal),
    remind(services, signal),
    drainOutbox(
      {
        notifier: services,
        onSending: (conversation, post) => services.corrections.onSending(conversation, post),
        report: (name, problem) => health.report({ kind: "delivery", name }, problem),
      },
      signal,
    ),
    chat.run(signal),
    keepTidy(store, signal, logError),
    ...[...mailboxes.values()].map((mailbox) => watch(services, mailbox, settled, signal)),
  ]);
  await dispatcher.settled();
  for (const mailbox of mailboxes.values()) mailbox.close();
}

async function watch(
  services: Services,
  mailbox: Mailbox,
  settled: (part: Part) => void,
  signal: AbortSignal,
): Promise<void> {
  const { store, health, log } = services;
  const part = { kind: "mailbox", name: mailbox.name } as const;
  const fragmentCame = new Bell();
  const watching = mailbox.watch(
    {
      cursor: (folder) => store.transaction((tx) => readCursor(tx, mailbox.name, folder)),
      async advance(progress): Promise<void> {
        if (await announce(services, mailbox.name, progress)) fragmentCame.ring();
      },
      changed: () => void store.emit("changed", mailbox.name),
      report(problem): void {
        health.report(part, problem);
        if (!problem) fragmentCame.ring();
        // A greeting that fails is tried again with the next connection.
        (problem ? Promise.resolve() : greet(services, mailbox))
          .catch((error: unknown) => log.warn({ mailbox: mailbox.name }, messageOf(error)))
          .finally(() => settled(part));
      },
    },
    signal,
  );
  await Promise.all([watching, announceFragments(services, mailbox, fragmentCame, signal)]);
}

const CHAT: Part = { kind: "chat", name: "" };

/** Returns a function to call as each part settles. "ready" is logged when the last one has. */
function readiness({ config, audience, log }: Services): (part: Part) => void {
  const awaited = new Set([
    "chat ",
    ...audience.rooms.map(({ jid }) => `room ${jid}`),
    ...config.mailbox.map(({ name }) => `mailbox ${name}`),
  ]);
  return ({ kind, name }) => {
    if (awaited.delete(`${kind} ${name}`) && awaited.size === 0) log.info("ready");
  };
}
