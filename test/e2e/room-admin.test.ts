import { createElement as xml } from "ltx";
import { describe, expect } from "vitest";
import { servers, testOn } from "../world/fixtures.js";
import { localPart, unique } from "../world/names.js";
import { eventually } from "../world/waiting.js";

const NAME = "muc#roomconfig_roomname";
const MEMBERS_ONLY = "muc#roomconfig_membersonly";

describe.each(servers)("on %s", (server) => {
  const test = testOn(server, { postgres: server === "prosody" });

  test("an admin creates, fills, sets and links a room", async ({
    world,
    bot,
    user,
    admin,
    person,
    inbox,
    room: other,
  }) => {
    const [name, anna, ben] = [unique("sales"), await person("anna"), await person("ben")];
    const room = world.room(name);
    expect(await user.asks(`room create ${name}`)).toContain(`${room} is ready`);
    expect(
      (await user.asks(`room add ${name} ${anna.jid}, ${ben.jid} nonsense ${admin.jid}`)).split("\n"),
    ).toEqual([
      `✅ ${anna.jid} was added and invited.`,
      `✅ ${ben.jid} was added and invited.`,
      '⚠️ "nonsense" is not a chat address.',
      `• ${admin.jid} was a member already, and is invited again.`,
    ]);
    await eventually("Anna is invited", () => anna.messages.some((message) => message.xml.includes(room)));
    const [here, hers] = [await admin.join(room), await anna.join(room)];

    const before = await admin.roomConfig(room);
    expect(await here.asks("!room set name “Sales & more”")).toBe(`Set name of ${room} to Sales & more.`);
    expect(await admin.roomConfig(room)).toEqual({ ...before, [NAME]: "Sales & more" });
    expect(await here.asks("!room set topic Leads only")).toContain("to Leads only");
    expect(await here.asks(`!room set ${name} topic Leads only`)).toContain("to Leads only");
    expect(await here.asks(`!room add ${localPart(other)} ${ben.jid}`)).toContain("only that room");
    expect(await here.asks("!room set persistent maybe")).toBe('"persistent" is on or off.');
    expect(await here.asks("!room set muc#roomconfig_whois nobody")).toContain("takes moderators, anyone");
    expect(await here.asks("!room set nmae x")).toContain('Did you mean "name"?');
    expect(await here.asks("!room config")).toMatch(/^topic: Leads only$.*^members-only: on/ms);

    expect(await user.asks(`room link ${room} support`)).toContain("Linked");
    await bot.restart();
    await inbox.receive({ subject: "A lead" });
    await Promise.all([hers.sees("A lead"), user.sees("A lead")]);
    expect(await user.asks("room list")).toContain(`✅ ${room} · support`);
    expect(await user.asks(`room remove ${name} ${anna.jid}`)).toContain("was removed");
    await expect(anna.join(room)).rejects.toThrow("registration-required");

    expect(await user.asks(`room set ${name} members-only off`)).toContain("anyone could enter");
    expect((await admin.roomConfig(room))[MEMBERS_ONLY]).toBe(true);
    await user.say("confirm");
    await Promise.all([user.sees("members-only of"), user.sees("anyone can enter it")]);
    expect((await admin.roomConfig(room))[MEMBERS_ONLY]).toBe(false);
    expect(await user.asks(`room leave ${name}`)).toBe(`Left ${room}.`);
    await admin.seesOffline(`${room}/mailbell`);
    expect(bot.logs).toContainEqual(
      expect.objectContaining({ audit: "room remove", by: admin.jid, jid: anna.jid }),
    );
  });

  test("a room that is opened from within hears of it, and then takes no commands", async ({ team }) => {
    expect(await team.asks("!rule add urgent box:sales")).toBe(
      'There is no mailbox "sales" here, only support.',
    );
    expect(await team.asks("!room set members-only off")).toContain("anyone could enter");
    expect(await team.asks("!confirm")).toContain("to off");
    await team.say("!inbox");
    await team.sees("Anyone can enter this room, so I take no commands here.");
  });

  test("declared settings and members are restored, and chat wins until the file changes", async ({
    config,
    startBot,
    admin,
    person,
    room,
    botJid,
  }) => {
    const anna = await person("anna");
    const declared = {
      jid: room,
      name: "Support",
      topic: "Be kind",
      members: [anna.jid],
      settings: { public: true, "members-only": false },
    };
    config.room = [declared];
    const bot = await startBot();
    const user = admin.chatWith(botJid);
    await Promise.all([admin.join(room), user.sees("Watching")]);
    const expected = { [NAME]: "Support", "muc#roomconfig_publicroom": true, [MEMBERS_ONLY]: true };
    expect(await admin.roomConfig(room)).toMatchObject(expected);
    expect(await user.asks("status")).toContain("confirm it with allow_open = true");

    await admin.configureRoom(room, { [NAME]: "Vandalised" });
    await user.sees("name is Support");
    await admin.setAffiliation(room, anna.jid, "none");
    await user.sees(`${anna.jid} is a member`);
    await admin.sendRaw(xml("message", { to: room, type: "groupchat" }, xml("subject", {}, "Anything")));
    await user.sees("topic is “Be kind”");
    expect(await admin.roomConfig(room)).toMatchObject(expected);

    await user.asks(`room set ${room} name Helpdesk`);
    await user.asks(`room set ${room} topic Be quick`);
    await user.asks(`room remove ${room} ${anna.jid}`);
    declared.topic = "Be brief";
    await bot.restart();
    expect(await user.sees("🔧")).toMatch(/Now topic is “Be brief”\.$/);
    expect((await admin.roomConfig(room))[NAME]).toBe("Helpdesk");
    expect(await admin.affiliations(room)).not.toHaveProperty([anna.jid]);
  });

  test("invitations count from admins only, and forms work from slixmpp", async ({
    world,
    user,
    admin,
    person,
    botJid,
    inbox,
    room,
  }) => {
    const stranger = await person("stranger");
    const [theirs, direct, mediated] = ["theirs", "direct", "mediated"].map((name) =>
      world.room(unique(name)),
    );
    const invitation = (jid) =>
      xml("message", { to: botJid }, xml("x", { xmlns: "jabber:x:conference", jid }));
    const passedOn = (to) =>
      xml(
        "message",
        { to },
        xml("x", { xmlns: "http://jabber.org/protocol/muc#user" }, xml("invite", { to: botJid })),
      );
    await stranger.createRoom(theirs);
    await stranger.sendRaw(invitation(theirs));
    await stranger.sendRaw(passedOn(theirs));
    await admin.createRoom(mediated, { [MEMBERS_ONLY]: true, "muc#roomconfig_whois": "anyone" });
    await admin.sendRaw(passedOn(mediated));
    await admin.sendRaw(invitation(direct));
    await Promise.all([user.sees(`Joining ${direct}`), admin.seesOnline(`${mediated}/mailbell`)]);

    const bot = user.messages[0].from;
    const list = await admin.fillIn(bot, "room-list");
    expect(list).toContain(mediated);
    expect(list).not.toContain(theirs);
    expect(await admin.fillIn(bot, "room-create", { room: `${localPart(room)}-2` })).toContain("is ready");
    expect(await admin.fillIn(bot, "room-add", { room, jids: [stranger.jid, "x@localhost"] })).toMatch(
      /added.*\n.*added/,
    );
    const opening = { room, key: "members-only", value: "off" };
    expect(await admin.fillIn(bot, "room-set", opening)).toContain("Tick the confirmation");
    expect(await admin.fillIn(bot, "room-set", { ...opening, confirm: true })).toContain("to off");
    await inbox.receive({ subject: "Lunch?" });
    await user.sees("Lunch?");
    expect(await admin.fillIn(bot, "search", { query: "lunch" })).toMatch(/1 mail found\n#1 /);
  });
});

testOn("ejabberd")(
  "a removed member stays out of a moderated room",
  async ({ startBot, admin, person, room, botJid }) => {
    const anna = await person("anna");
    await admin.createRoom(room, { [MEMBERS_ONLY]: true, "muc#roomconfig_moderatedroom": true });
    await admin.setAffiliation(room, botJid, "owner");
    await admin.setAffiliation(room, anna.jid, "member");
    await Promise.all([anna.join(room), startBot()]);
    await admin.setAffiliation(room, anna.jid, "none");
    await admin.chatWith(botJid).sees("moderated is off");
    await expect(anna.join(room)).rejects.toThrow("registration-required");
  },
);
