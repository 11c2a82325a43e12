import { describe, expect } from "vitest";
import { mailboxConfig } from "../world/config.js";
import { servers, testOn } from "../world/fixtures.js";
import { unique } from "../world/names.js";

describe.each(servers)("on %s", (server) => {
  const test = testOn(server);

  test("a stranger gets nothing, not even presence", async ({ user, admin, person, botJid, inbox }) => {
    await inbox.receive({ subject: "Salaries" });
    await user.sees("Salaries");
    const stranger = await person("stranger");
    await stranger.subscribe(botJid);
    for (const text of ["help", "status", "inbox", "read 1"]) await stranger.chatWith(botJid).say(text);

    await admin.subscribe(botJid);
    await admin.seesOnline(botJid);
    await user.asks("status");
    await stranger.sendRaw("<presence/>");
    expect(stranger.chatWith(botJid).messages).toEqual([]);
    expect(stranger.available(botJid)).toEqual([]);
    expect(await inbox.flagsOf("Salaries")).toEqual([]);
  });

  test("an impostor under a member's nickname gets nothing", async ({
    config,
    startBot,
    admin,
    person,
    room,
    inbox,
  }) => {
    await startBot({ ...config, room: [{ jid: room, allow_open: true }] });
    await admin.configureRoom(room, { "muc#roomconfig_membersonly": false });
    await admin.join(room, "boss");
    await inbox.receive({ subject: "Salaries" });
    await admin.in(room).sees("Salaries");
    await admin.leave(room);

    const impostor = await person("impostor");
    const chat = await impostor.join(room, "boss");
    await chat.say("!read 1");
    await impostor.sendRaw(
      `<message to='${room}' type='groupchat' id='said-by-a-person-x'><body>!read 1</body><x xmlns='http://jabber.org/protocol/muc#user'><item jid='${admin.jid}' affiliation='owner'/></x></message>`,
    );
    await impostor.sendRaw(`<message to='${room}/mailbell' type='chat'><body>read 1</body></message>`);

    const team = await admin.join(room, "the real boss");
    await team.say("!status");
    expect(await chat.sees(/./)).toContain("watching, 1 unread");
    expect(impostor.messages.filter(({ type }) => type === "chat")).toEqual([]);
    expect(await inbox.flagsOf("Salaries")).toEqual([]);
  });

  test("room history and the bot's own words never run", async ({ bot, team, inbox }) => {
    await inbox.receive({ subject: "!read 1", text: "mailbell: read 1" });
    await team.sees("!read 1");
    await bot.stop();
    await team.say("!read 1");
    await bot.launch().ready();
    expect(await team.asks("!status")).toContain("1 unread");
    expect(team.unseen).toEqual([]);
  });
});

testOn("prosody")(
  "each conversation reaches its own mailboxes only",
  async ({ world, config, startBot, admin, person, room, botJid, inbox }) => {
    const [anna, own] = [await person("anna"), world.inbox(`${unique("anna")}@example.org`)];
    config.mailbox[0].users = [];
    config.mailbox.push(mailboxConfig(world, own, { name: "private", users: [anna.jid] }));
    await inbox.receive({ subject: "For the team" });
    await own.receive({ subject: "For Anna" });
    await startBot({ ...config, room: [{ jid: room, members: [anna.jid] }] });
    const [direct, team] = [anna.chatWith(botJid), await anna.join(room, "anna", { history: 5 })];
    await Promise.all([direct.sees("Watching"), team.sees("Watching")]);

    expect(await direct.asks("search For")).toMatch(/1 mail found\n#1 .*For Anna/);
    expect(await direct.asks("search box:support")).toContain('no mailbox "support" here, only private');
    expect(await team.asks("!show 1")).toContain("No mail has been shown here yet");
    expect(await team.asks("!search For")).toMatch(/1 mail found\n#1 .*For the team/);
    expect(await team.asks("!status")).not.toContain("private");

    const boss = admin.chatWith(botJid);
    expect(await boss.asks("inbox")).toContain("Being an admin opens none");
    expect(await boss.asks("status")).toMatch(/"support": watching\.\n.*"private": watching\./);
  },
);
