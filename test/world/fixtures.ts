/*
 * describe.each(servers)("on %s", (server) => {
 *   const test = testOn(server);
 *
 *   test("marks a mail as read on the server", async ({ inbox, user }) => {
 *     await inbox.receive({ subject: "Lunch?" });
 *     await user.sees(/#1 .*\nLunch\?/);
 *     expect(await user.asks("read 1")).toBe("Marked #1 as read.");
 *   });
 * });
 *
 * A fixture is made only for a test that names it. `bot`, `user` and `team` start the bot before the test
 * begins. To prepare something first, change `config`, call `startBot()`, and use `admin.chatWith(botJid)`.
 *
 * Tests run concurrently on shared servers, each with accounts of its own. One that stops a server, or changes
 * the issuer for everybody, needs `testOn(server, { ownWorld: true })`. For `expect.poll` and `expect.soft`,
 * take `expect` from the test's arguments.
 */
import { join } from "node:path";
import { test as base, type TestAPI } from "vitest";
import { Bot, type BotOptions } from "./bot.js";
import { type BotConfig, botConfig } from "./config.js";
import { FaultyLink } from "./faulty-link.js";
import type { Inbox } from "./inbox.js";
import { unique } from "./names.js";
import type { WorldOptions, XmppServerName } from "./options.js";
import type { Chat } from "./people/chat.js";
import type { Person } from "./people/person.js";
import { tail } from "./waiting.js";
import { World } from "./world.js";

export { xmppServers as servers } from "./options.js";

export interface Fixtures {
  world: World;
  inbox: Inbox;
  /** Logs in somebody new, whose JID starts with `name`. */
  person: (name: string) => Promise<Person>;
  /** The bot's admin, and the mailbox's user. */
  admin: Person;
  /** The JID of the mailbox's room, which the bot creates unless the test does so first. */
  room: string;
  /** The bot's account. */
  botJid: string;
  /** Mailbox "support" for `admin` and `room`, with refresh tokens for chat and mail. Free to change. */
  config: BotConfig;
  /** Routes `config` through links that the test can break. */
  links: { chat: FaultyLink; mail: FaultyLink };
  /** A bot that is not yet launched, for one that is to fail or is configured through `env`. */
  newBot: (options: BotOptions) => Bot;
  /** Launches another subcommand, in the folder of `beside` if that is given. */
  cli: (args: string[], options?: BotOptions & { beside?: Bot }) => Bot;
  /** Starts a bot, by default with `config`, and waits until it is ready. */
  startBot: (config?: BotConfig, options?: BotOptions) => Promise<Bot>;
  bot: Bot;
  /** The admin's direct chat with `bot`, past the greeting. */
  user: Chat;
  /** The admin's chat in `room`, joined, past the greeting. */
  team: Chat;
}

const GREETING = /unread/;
/** A test's bot is gone before optimising its code, or keeping its heap small, has paid off. */
const SHORT_LIVED = ["--no-opt", "--min-semi-space-size=16"];

const withSharedWorlds = base.extend<{ sharedWorlds: Map<string, Promise<World>> }>({
  sharedWorlds: [
    // vitest reads a fixture's needs from this pattern, and a worker's fixture has none to name.
    async ({ task: _ }, use) => {
      const worlds = new Map<string, Promise<World>>();
      await use(worlds);
      await Promise.allSettled([...worlds.values()].map(async (world) => (await world).stop()));
    },
    { scope: "worker" },
  ],
});

export function testOn(
  server: XmppServerName | null,
  {
    ownWorld = false,
    postgres = false,
    ...rest
  }: Omit<WorldOptions, "xmpp"> & { ownWorld?: boolean; postgres?: boolean } = {},
): TestAPI<Fixtures>["concurrent"] {
  const options = { xmpp: server, ...rest };

  const test = withSharedWorlds.extend<Fixtures>({
    world: async ({ sharedWorlds }, use) => {
      const key = ownWorld ? unique("own") : JSON.stringify(options);
      const starting = sharedWorlds.get(key) ?? World.start(options);
      sharedWorlds.set(key, starting);
      const world = await starting;
      await use(world);
      if (ownWorld && sharedWorlds.delete(key)) await world.stop();
    },
    inbox: ({ world }, use) => use(world.inbox(`${unique("support")}@example.org`)),
    person: async ({ world }, use) => {
      const people: Person[] = [];
      await use(async (name) => {
        const person = await world.person(unique(name));
        people.push(person);
        return person;
      });
      await Promise.all(people.map((person) => person.goOffline()));
    },
    admin: async ({ person }, use) => use(await person("admin")),
    room: ({ world }, use) => use(world.room(unique("support"))),
    botJid: async ({ world }, use) => use(await world.addUser(unique("bot"))),
    config: async ({ world, botJid, admin, inbox, room }, use) =>
      use({
        ...botConfig(world, { botJid, admin: admin.jid, inbox, rooms: [room] }),
        ...(postgres && { database_url: await world.postgres.newDatabase() }),
      }),
    links: async ({ world, config }, use) => {
      const [chat, mail] = await Promise.all([
        FaultyLink.to(world.urls.xmpp),
        FaultyLink.to(world.urls.imaps),
      ]);
      config.xmpp.service = chat.url;
      config.mailbox[0].url = mail.url;
      await use({ chat, mail });
      chat.close();
      mail.close();
    },
    newBot: async ({ world, task }, use) => {
      const bots: Bot[] = [];
      await use((botOptions) => {
        const bot = new Bot(world, botOptions);
        bots.push(bot);
        return bot;
      });
      await Promise.all(bots.map((bot) => bot.kill()));
      if (task.result?.state !== "fail") return;
      for (const bot of bots) console.error(`The bot's log in "${task.name}" ends:\n${tail(bot.output)}`);
    },
    cli: ({ newBot }, use) =>
      use((args, { beside, ...rest } = {}) => {
        const place = beside ? ["--config", join(beside.dir, "mailbell.toml")] : [];
        return newBot({ args: [...args, ...place], ...rest }).launch();
      }),
    startBot: ({ newBot, config: usual }, use) =>
      use(async (config = usual, botOptions = {}) => {
        const bot = newBot({ config, nodeFlags: SHORT_LIVED, ...botOptions }).launch();
        await bot.ready();
        return bot;
      }),
    bot: async ({ startBot }, use) => use(await startBot()),
    user: async ({ bot: _, admin, botJid }, use) => {
      const chat = admin.chatWith(botJid);
      await chat.sees(GREETING);
      await use(chat);
    },
    team: async ({ bot: _, admin, room }, use) => {
      // With history, as the greeting may come before or after the join.
      const chat = await admin.join(room, "admin", { history: 20 });
      await chat.sees(GREETING);
      await use(chat);
    },
  });
  return test.concurrent;
}
