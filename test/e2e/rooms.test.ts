import { describe, expect } from "vitest";
import { servers, testOn } from "../world/fixtures.js";
import { localPart } from "../world/names.js";

const PERSISTENT = "muc#roomconfig_persistentroom";
const MEMBERS_ONLY = "muc#roomconfig_membersonly";

describe.each(servers)("on %s", (server) => {
  const test = testOn(server);
  const ARCHIVED = server === "ejabberd" ? "mam" : "muc#roomconfig_enablearchiving";

  test("creates a private room for its people", async ({ config, startBot, admin, person, room, botJid }) => {
    const member = await person("member");
    await startBot({ ...config, room: [{ jid: room, members: [member.jid] }] });
    expect(await admin.roomConfig(room)).toMatchObject({
      [PERSISTENT]: true,
      [MEMBERS_ONLY]: true,
      [ARCHIVED]: true,
      "muc#roomconfig_whois": "anyone",
      "muc#roomconfig_publicroom": false,
    });
    expect(await admin.affiliations(room)).toEqual({
      [botJid]: "owner",
      [admin.jid]: "owner",
      [member.jid]: "member",
    });
  });

  testOn(server, { ownWorld: true })(
    "makes a room persistent, so that it outlives the server with its other settings",
    async ({ world, admin, room, botJid, startBot }) => {
      await admin.createRoom(room, {
        [PERSISTENT]: false,
        [MEMBERS_ONLY]: true,
        [ARCHIVED]: true,
        "muc#roomconfig_roomname": "Ünterstützung & <more>",
        "muc#roomconfig_moderatedroom": true,
        "muc#roomconfig_changesubject": false,
      });
      await admin.setAffiliation(room, botJid, "owner");
      const before = await admin.roomConfig(room);
      await (await startBot()).stop();
      await world.xmpp.restart();
      expect(await admin.roomConfig(room)).toEqual({ ...before, [PERSISTENT]: true });
    },
  );

  test("says so where it is no owner, and carries on", async ({ admin, room, botJid, startBot, inbox }) => {
    const team = await admin.createRoom(room, { [MEMBERS_ONLY]: true, "muc#roomconfig_whois": "anyone" });
    await admin.setAffiliation(room, botJid, "member");
    await (await startBot()).logged("the bot is not an owner");
    await inbox.receive({ subject: "Lunch?" });
    await team.sees("Lunch?");
    expect(await team.asks("!status")).toContain("not an owner");
  });

  test("takes another nickname when its own is in use", async ({ admin, room, botJid, startBot }) => {
    const team = await admin.join(room, "mailbell");
    await admin.configureRoom(room, { [MEMBERS_ONLY]: true });
    await admin.setAffiliation(room, botJid, "owner");
    await startBot();
    expect((await team.seesMessage("Watching")).from).toBe(`${room}/mailbell-2`);
    expect(await team.asks("mailbell-2: status")).toContain("watching");
  });

  test("joins under its reserved nickname", async ({ world, admin, room, botJid, startBot }) => {
    const nickname = `bell of ${localPart(botJid)}`;
    await admin.createRoom(room, { [MEMBERS_ONLY]: true });
    await admin.setAffiliation(room, botJid, "owner", nickname);
    if (server === "ejabberd") {
      await world.ejabberd.api("muc_register_nick", {
        nick: nickname,
        jid: botJid,
        service: room.split("@")[1],
      });
    }
    await startBot();
    expect((await admin.in(room).seesMessage("Watching")).from).toBe(`${room}/${nickname}`);
  });

  test("holds mail back while anyone can enter", async ({ admin, room, botJid, startBot, inbox }) => {
    const team = await admin.createRoom(room, { [MEMBERS_ONLY]: false });
    await admin.setAffiliation(room, botJid, "owner");
    await startBot();
    await admin.chatWith(botJid).sees("anyone can enter it");
    await inbox.receive({ subject: "Salaries" });
    await admin.chatWith(botJid).sees("Salaries");
    expect(await team.asks("!inbox")).toContain("Anyone can enter this room");
    expect(team.unseen).toEqual([]);

    await admin.configureRoom(room, { [MEMBERS_ONLY]: true });
    await team.sees("Salaries");
  });
});
