import { describe, expect } from "vitest";
import { soak } from "../../scripts/soak/soak.js";
import { servers, testOn } from "../world/fixtures.js";
import type { Chat } from "../world/people/chat.js";

const copiesOf = (text: string, chat: Chat) => chat.messages.filter(({ body }) => body.includes(text));

describe.each(servers)("on %s", (server) => {
  testOn(server, { ownWorld: true })("a short soak loses and repeats nothing", async ({ world }) => {
    const clean = { lost: 0, repeated: 0, outOfOrder: 0 };
    expect(await soak(world, { mails: 150, faults: 10, seed: 7 })).toMatchObject({
      room: clean,
      direct: clean,
    });
  });

  testOn(server, { ownWorld: true })(
    "a direct post that a shutdown left in doubt is repeated only where the archive proves nothing",
    async ({ world, config, links, startBot, admin, botJid, inbox }) => {
      config.mailbox[0].rooms = [];
      await startBot();
      const user = admin.chatWith(botJid);
      await user.sees("Watching");
      await user.asks("status");
      // Two round trips, after which the bot has had that answer confirmed too.
      for (const _ of [1, 2]) await admin.ping(user.messages[0].from);
      // The bot hears neither a confirmation nor that the server is stopping.
      links.chat.stall("down");
      await inbox.receive({ subject: "In doubt" });
      await user.sees("In doubt");
      await world.xmpp.stop();
      links.chat.cut();
      await world.xmpp.start();
      await inbox.receive({ subject: "Next" });
      await user.sees("Next");
      const ids = copiesOf("In doubt", user).map(({ id }) => id);
      expect(ids).toEqual(Array(server === "ejabberd" ? 2 : 1).fill(ids[0]));
    },
  );

  testOn(server)(
    "a post that arrived unconfirmed is found in the archive",
    async ({ links, bot, user, team, inbox }) => {
      await team.asks("!status");
      await user.asks("status");
      links.chat.stall("down");
      await inbox.receive({ subject: "In doubt" });
      await Promise.race([user.sees("In doubt"), team.sees("In doubt")]);
      await bot.kill();
      await inbox.receive({ subject: "Next" });
      bot.launch();
      await Promise.all([user.sees("Next"), team.sees("Next")]);
      expect([user, team].map((chat) => copiesOf("In doubt", chat).length)).toEqual([1, 1]);
    },
  );
});

testOn("prosody", { archive: false })(
  "without an archive it repeats under the same id, and says so",
  async ({ links, admin, room, team, inbox }) => {
    expect(await team.asks("!status")).toContain("no archive, so a mail may be repeated");
    // Once the bot has answered this, it has the room's confirmation of that too.
    await admin.ping(`${room}/mailbell`);
    links.chat.stall("down");
    await inbox.receive({ subject: "In doubt" });
    const first = await team.seesMessage("In doubt");
    links.chat.cut();
    expect((await team.seesMessage("In doubt")).id).toBe(first.id);
  },
);

const test = testOn("prosody");

test("mail that moves or is renumbered is announced once, and keeps its number", async ({
  config,
  startBot,
  inbox,
  admin,
  botJid,
}) => {
  config.mailbox[0].folders = ["INBOX", "Archive"];
  await startBot();
  const user = admin.chatWith(botJid);
  await inbox.receive({ subject: "One" }, { subject: "Two" }, { subject: "Three" });
  await user.sees(/#3 .*Three/s);
  await inbox.move("One", "Archive");
  await inbox.append("Archive", { subject: "Filed" });
  await user.sees("Filed");
  await inbox.move("One", "INBOX", "Archive");
  await inbox.changeUidValidity();
  await inbox.receive({ subject: "Four" });
  await user.sees(/#5 .*Four/s);

  expect(await user.asks("read 2")).toBe("Marked #2 as read.");
  expect([await inbox.flagsOf("Two"), await inbox.flagsOf("Three")]).toEqual([["\\Seen"], []]);
  expect(["One", "Two", "Three"].map((subject) => copiesOf(subject, user).length)).toEqual([1, 1, 1]);
});

test("different mails with one Message-ID, or none, are all announced", async ({ inbox, user }) => {
  const bare = (text: string) => Buffer.from(`From: cron@example.org\r\nSubject: Report\r\n\r\n${text}\r\n`);
  await inbox.receive(["A", "B"].map((text) => ({ subject: "Twin", text, messageId: "<same@example.org>" })));
  await user.sees(/#2 .*Twin/s);
  await inbox.receive(bare("C"), bare("C"));
  await user.sees(/#4 .*Report/s);
  await inbox.receive(Buffer.from("\r\n\0\xff not a mail\r\n", "latin1"), { subject: "After" });
  await user.sees(/#6 .*After/s);
});

test("a command runs once, and not at all if it waited too long", async ({
  config,
  startBot,
  inbox,
  admin,
  botJid,
}) => {
  const bot = await startBot({ ...config, max_command_age: 0.001 });
  const user = admin.chatWith(botJid);
  await inbox.receive({ subject: "Lunch?" });
  await user.sees("Lunch?");
  const command = `<message to='${botJid}' type='chat' id='the-same-long-id'><body>read 1</body></message>`;
  await admin.sendRaw(command);
  await user.sees("Marked #1 as read.");
  await inbox.setFlags("Lunch?", []);
  await bot.stop();
  await admin.sendRaw(command);
  await user.say("read last");
  await bot.launch().ready();
  await user.sees(/I did not run "read last": it reached me .* late/);
  expect(await inbox.flagsOf("Lunch?")).toEqual([]);
  expect(copiesOf("Marked", user)).toHaveLength(1);
});

test("a second process on the same data refuses to start", async ({ bot, newBot, config }) => {
  const second = newBot({ config: { ...config, data_dir: bot.dataDir } }).launch();
  expect(await second.exited()).toBe(1);
  expect(second.output).toContain("Another Mailbell is already running");
});

test("a disk that takes no writes loses nothing", async ({ bot, user, inbox }) => {
  await user.asks("status");
  bot.limitFileSize(0);
  await inbox.receive({ subject: "While full" });
  await bot.logged(/data folder cannot be used|disk .* is full/);
  expect(await user.asks("status")).toContain("⚠️");
  bot.limitFileSize("unlimited");
  await user.sees(/#1 .*While full/s);
  await inbox.receive({ subject: "After" });
  await user.sees(/#2 .*After/s);
  expect(copiesOf("While full", user)).toHaveLength(1);
});
