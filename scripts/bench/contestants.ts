import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Bot } from "../../test/world/bot.js";
import { botConfig, mailboxConfig } from "../../test/world/config.js";
import type { Inbox } from "../../test/world/inbox.js";
import type { MailFields } from "../../test/world/mail.js";
import { localPart, unique } from "../../test/world/names.js";
import type { Chat } from "../../test/world/people/chat.js";
import { Device } from "../../test/world/people/device.js";
import type { Person } from "../../test/world/people/person.js";
import { now } from "../../test/world/waiting.js";
import type { World } from "../../test/world/world.js";

export const PATIENT = { timeout: 1_800_000 };

/** A running bot that posts to a room of its own. */
export interface Contestant {
  bot: Bot;
  inbox: Inbox;
  reader: Person;
  team: Chat;
  startMs: number;
}

export interface Entry {
  /** The first is the one that gets mail. */
  inboxes?: [Inbox, ...Inbox[]];
  imapUrl?: string;
  /** Top-level keys of Mailbell's configuration. */
  settings?: object;
  encrypted?: boolean;
}

export const newInbox = (world: World): Inbox => world.inbox(`${unique("bench")}@example.org`);

async function cast(world: World): Promise<[reader: Person, botJid: string, room: string]> {
  return [
    await world.person(unique("reader")),
    await world.addUser(unique("bot")),
    world.room(unique("bench")),
  ];
}

export async function mailbell(world: World, entry: Entry = {}): Promise<Contestant> {
  const { inboxes: [inbox, ...others] = [newInbox(world)], imapUrl: url = world.urls.imaps } = entry;
  const [reader, botJid, room] = await cast(world);
  const config = {
    ...botConfig(world, { botJid, admin: reader.jid, inbox, rooms: [room] }),
    ...entry.settings,
  };
  Object.assign(config.mailbox[0], { users: [], url });
  config.mailbox.push(
    ...others.map((other) => mailboxConfig(world, other, { name: other.address, rooms: [room] })),
  );
  if (entry.encrypted) await Device.of(reader, botJid);
  const startedAt = now();
  const bot = new Bot(world, { config }).launch();
  await bot.ready(PATIENT);
  await retriedLogins(bot);
  const startMs = now() - startedAt;
  return { bot, inbox, reader, startMs, team: await reader.join(room) };
}

/** An overloaded mail server lets logins time out. A start is not over until their retries have worked. */
async function retriedLogins(bot: Bot): Promise<void> {
  const late = new Set(
    bot.logs.flatMap(({ msg }) => /^Mailbox "(.+?)": (?!working)/.exec(msg ?? "")?.[1] ?? []),
  );
  for (const name of late) await bot.logged(`${name}\\": working`, PATIENT);
  if (late.size > 0) console.error(`${late.size} mailboxes needed more than one login.`);
}

export async function baseline(world: World, entry: Entry = {}): Promise<Contestant> {
  const { inboxes = [newInbox(world)], imapUrl = world.urls.imaps } = entry;
  const [reader, botJid, room] = await cast(world);
  const team = await reader.createRoom(room);
  const env = {
    XMPP_SERVICE: world.urls.xmpp,
    XMPP_USER: localPart(botJid),
    XMPP_REFRESH: world.issuer.refreshToken(botJid),
    ROOM: room,
    TOKEN_URL: world.issuer.tokenUrl,
    IMAP_PORT: new URL(imapUrl).port,
    ACCOUNTS: "accounts.json",
    // With imapflow's default it would be deaf for 15 s after each mail, and too easy to beat.
    IDLE_DELAY: "50",
  };
  const bot = new Bot(world, { env, args: [], entry: fileURLToPath(new URL("naive.mjs", import.meta.url)) });
  const accounts = inboxes.map(({ address }) => [address, world.issuer.refreshToken(address)]);
  writeFileSync(join(bot.dir, env.ACCOUNTS), JSON.stringify(accounts));
  const startedAt = now();
  await bot.launch().logged("ready", PATIENT);
  return { bot, inbox: inboxes[0], reader, team, startMs: now() - startedAt };
}

/** From the mail server's acknowledgement to the message in the room. */
export async function latency(
  { inbox, team }: Contestant,
  fields: Partial<MailFields> = {},
): Promise<number> {
  const subject = unique("Ordinary");
  const deliveredAt = await inbox.receive({
    subject,
    text: "A line or two of text.\n".repeat(40),
    ...fields,
  });
  return (await team.seesMessage(subject, PATIENT)).at - deliveredAt;
}
