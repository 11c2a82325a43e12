import { createDecipheriv } from "node:crypto";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { describe, expect } from "vitest";
import { decode, OpeningField } from "../../src/ratchet/wire.js";
import { servers, testOn } from "../world/fixtures.js";
import { Device, isEncrypted } from "../world/people/device.js";

describe.each(servers)("on %s", (server) => {
  const test = testOn(server);

  test("the bot starts, in a direct chat and a room, and holds mail rather than go plain", async ({
    world,
    config,
    links,
    startBot,
    admin,
    person,
    botJid,
    room,
    inbox,
  }) => {
    const phone = await Device.of(admin, botJid);
    const bot = await startBot(config);
    const [user, team] = [admin.chatWith(botJid), await admin.join(room, "admin", { history: 20 })];
    await Promise.all([user.sees("Watching"), team.sees("Watching")]);

    const content = Buffer.from("the walrus plans");
    await inbox.receive({ subject: "Walrus", attachments: [{ filename: "walrus.txt", content }] });
    await Promise.all([user.sees("Walrus"), team.sees("Walrus")]);
    expect(await phone.asks(team, "!read 1")).toBe("Marked #1 as read.");
    expect(await phone.asks(user, "fingerprint")).toContain(`Mine: ${await phone.fingerprintOfBot()}`);
    await phone.say(user, "files 1");
    const [, url, iv, key] = /^aesgcm(.*)#(.{24})(.{64})$/.exec(await user.sees("aesgcm://"));
    const blob = await world.download(`https${url}`);
    const cipher = createDecipheriv(
      "aes-256-gcm",
      Buffer.from(key, "hex"),
      Buffer.from(iv, "hex"),
    ).setAuthTag(blob.subarray(-16));
    expect(Buffer.concat([cipher.update(blob.subarray(0, -16)), cipher.final()])).toEqual(content);
    expect(await admin.fillIn(user.messages[0].from, "search", { query: "walrus" })).toContain(
      "encrypted chat",
    );
    await user.sees("1 mail found");

    // The post is sealed, and lost on its way; the next run must send that very ciphertext.
    links.chat.stall("up");
    await inbox.receive({ subject: "Narwhal" });
    await links.chat.until("a post", () => links.chat.swallowed.up > 0);
    await bot.kill();
    await bot.launch().ready();
    await Promise.all([user.sees("Narwhal"), team.sees("Narwhal")]);
    expect(await phone.asks(user, "read 2")).toBe("Marked #2 as read.");

    expect(
      admin.messages.filter(({ body }) => body.includes(`New device of ${admin.jid}: ${phone.fingerprint}`)),
    ).toHaveLength(1);

    const keyless = await person("keyless");
    await admin.setAffiliation(room, keyless.jid, "member");
    await inbox.receive({ subject: "Beluga" });
    await Promise.all([team.sees(`${keyless.jid} has no trusted OMEMO device`), user.sees("Beluga")]);
    await Device.of(keyless, botJid);
    const theirs = await keyless.join(room);
    await team.say("!help");
    await Promise.all([theirs.sees("Beluga"), team.sees("Beluga")]);

    await phone.withdrawAll();
    await user.say("inbox");
    await user.sees("cannot be encrypted");
    expect(admin.messages.filter(({ xml }) => /walrus|narwhal|beluga/i.test(xml))).toEqual([]);
    expect(admin.messages.filter(({ body }) => body.startsWith("FAILED"))).toEqual([]);
    await user.say("encryption off");
    expect(isEncrypted(await user.seesMessage("1 unread mail\n"))).toBe(false);
    expect(readFileSync(`${bot.dataDir}/mailbell.db`).includes("private")).toBe(false);
  });

  test("nothing is encrypted before the bot's own device is published", async ({
    config,
    links,
    newBot,
    admin,
    botJid,
  }) => {
    await Device.of(admin, botJid);
    links.chat.setDown(true);
    const bot = newBot({ config, args: ["run", "--debug"] }).launch();
    await bot.logged(/Mailbox .*: working/);
    links.chat.setDown(false);
    await admin.chatWith(botJid).sees("Watching");
    await bot.logged(/OUT <message.*<encrypted/);
    expect(bot.output.match(/OUT .*(<publish node=\S+devicelist|<encrypted)/)[1]).toContain("devicelist");
  });

  test("conversations that meet a device at once share one session", async ({
    startBot,
    admin,
    botJid,
    room,
    inbox,
  }) => {
    await Device.of(admin, botJid, { manual: true });
    await startBot();
    const firsts = [admin.chatWith(botJid), await admin.join(room)].map((chat) =>
      chat.seesMessage(/encrypted/i),
    );
    // The room's greeting may have come before its reader.
    await inbox.receive({ subject: "Hello" });
    const baseKeys = (await Promise.all(firsts)).map(({ element }) => {
      const key = element.getChild("encrypted").getChild("header").getChildText("key");
      return decode(Buffer.from(key, "base64")).bytes(OpeningField.baseKey);
    });
    expect(baseKeys[0]).toEqual(baseKeys[1]);
  });

  test("the person starts; order, replays, tampering, trust and repair", async ({
    bot,
    cli,
    user,
    admin,
    botJid,
    inbox,
  }) => {
    await inbox.receive({ subject: "One" }, { subject: "Two" });
    expect(isEncrypted(await user.seesMessage("Two"))).toBe(false);
    const phone = await Device.of(admin, botJid);
    const [first, second] = [await phone.encrypt("star 1"), await phone.encrypt("star 2")];
    for (const element of [second, first]) await user.say("", element);
    expect(isEncrypted(await user.seesMessage("Starred #2"))).toBe(true);
    await Promise.all([user.sees("Starred #1"), user.sees(phone.fingerprint)]);

    await phone.asks(user, "unstar 1 2");
    await user.say("star 1", first);
    const tampered = await phone.encrypt("star 2");
    const payload = Buffer.from(tampered.getChildText("payload"), "base64");
    payload[5] ^= 3;
    tampered.getChild("payload").children = [payload.toString("base64")];
    expect(await user.asks("star 2", undefined, tampered)).toContain("could not decrypt");
    expect([await inbox.flagsOf("One"), await inbox.flagsOf("Two")]).toEqual([[], []]);

    const laptop = await Device.of(admin, botJid, { manual: true });
    await laptop.say(user, "help more");
    await user.sees(laptop.fingerprint);
    const both = [await user.seesMessage("last list")];
    await inbox.receive({ subject: "Three" });
    both.unshift(await user.seesMessage("Three"));
    for (const message of both) expect(await laptop.decrypt(message)).toBe(message.body);

    expect(await phone.asks(user, `trust ${phone.fingerprint.toUpperCase()}`)).toContain("Verified");
    expect(await laptop.asks(user, "trash 1")).toContain("not trusted");
    expect(await user.asks(`trust ${laptop.fingerprint}`)).toContain("from a verified device");
    expect(await phone.asks(user, `distrust ${phone.fingerprint}`)).toContain("only verified device");
    await inbox.receive({ subject: "Four" });
    expect(await laptop.decrypt(await user.seesMessage("Four"))).toContain("FAILED MessageNotForUs");

    // A restore from backup leaves the bot with a session that the phone has moved on from.
    await bot.stop();
    cpSync(bot.dataDir, `${bot.dataDir}-backup`, { recursive: true });
    await bot.launch().ready();
    for (const number of [1, 2, 3]) await phone.asks(user, `read ${number}`);
    await bot.stop();
    rmSync(bot.dataDir, { recursive: true });
    cpSync(`${bot.dataDir}-backup`, bot.dataDir, { recursive: true });
    await bot.launch().ready();
    expect(await phone.asks(user, "star 4")).toContain("Please send it again");
    expect(await phone.asks(user, "star 4")).toBe("Starred #4.");

    expect(await cli(["trust-reset", admin.jid], { beside: bot }).exited()).toBe(0);
    expect(await phone.asks(user, "fingerprint")).toContain(`(trusted blindly): ${laptop.fingerprint}`);
  });
});

testOn("prosody")(
  "a link that breaks while keys are looked up does not turn encryption off",
  async ({ config, links, startBot, admin, botJid }) => {
    config.mailbox[0].rooms = [];
    await Device.of(admin, botJid);
    links.mail.setDown(true);
    const bot = await startBot(config, { args: ["run", "--debug"] });
    links.chat.stall("up");
    links.mail.setDown(false);
    await bot.logged(new RegExp(`OUT <iq .*${admin.jid}.*devicelist`));
    links.chat.cut();
    expect(isEncrypted(await admin.chatWith(botJid).seesMessage("Watching"))).toBe(true);
  },
);
