import { describe, expect } from "vitest";
import { COMMANDS } from "../../src/commands/all.js";
import { mailboxConfig } from "../world/config.js";
import { servers, testOn } from "../world/fixtures.js";
import { unique } from "../world/names.js";

const FOR_ANYONE = ["help", "status", "confirm", "encryption", "fingerprint", "trust", "distrust"];
const REFUSAL = /^(?:Only the bot's admins|No mailbox names you)/;
const SECRET = /classified|vault/i;

/** With arguments that would reach the room's mail, if the command were let through. */
const lineFor = ({ name, usage }) =>
  / N\b/.test(usage) ? `${name} 1` : name === "search" ? "search in:anywhere" : name;
const isForAdmins = ({ name }) => name.startsWith("room");

describe.each(servers)("on %s", (server) => {
  testOn(server)(
    "every command, by everyone, in every way",
    async ({ world, config, startBot, admin, person, botJid, room, inbox }) => {
      const [stranger, visitor, member, removed, other] = await Promise.all(
        ["stranger", "visitor", "member", "removed", "other"].map(person),
      );
      // Open, so that a visitor can be there at all, and the removed member stays to try.
      await admin.createRoom(room, { "muc#roomconfig_whois": "anyone" });
      await admin.setAffiliation(room, botJid, "owner");
      for (const { jid } of [member, removed]) await admin.setAffiliation(room, jid, "member");
      Object.assign(config.mailbox[0], { name: "vault", users: [] });
      config.mailbox.push(
        mailboxConfig(world, world.inbox(`${unique("other")}@example.org`), {
          name: "other",
          users: [other.jid],
        }),
      );
      const bot = await startBot({
        ...config,
        room: [{ jid: room, allow_open: true }],
        max_commands_per_minute: 10_000,
      });
      for (const each of [visitor, member, removed, other]) await each.join(room);
      await inbox.receive({ subject: "Classified" });
      const notice = await member.in(room).seesMessage("Classified");
      const botAddress = (await other.chatWith(botJid).seesMessage("Watching")).from;
      await admin.in(room).sees("Classified");
      await admin.in(room).asks(`!room remove ${removed.jid}`);
      await member.in(room).sees("was removed");

      const table = [
        { who: stranger, direct: "silent", inRoom: "absent", forms: [] },
        { who: visitor, direct: "silent", inRoom: "silent", forms: [] },
        { who: removed, direct: "silent", inRoom: "silent", forms: [] },
        { who: other, direct: (command) => !isForAdmins(command), inRoom: "silent", forms: ["search"] },
        { who: member, direct: "silent", inRoom: (command) => !isForAdmins(command), forms: [] },
        {
          who: admin,
          direct: (command) => isForAdmins(command) || FOR_ANYONE.includes(command.name),
          inRoom: () => true,
          forms: COMMANDS.filter(isForAdmins).map(({ name }) => name),
        },
      ];
      for (const { who, direct, inRoom, forms } of table) {
        for (const [chat, allows, prefix] of [
          [who.chatWith(botJid), direct, ""],
          [who.in(room), inRoom, "!"],
        ]) {
          if (allows === "absent") continue;
          // What the bot said to those before has come by now.
          await who.sendRaw("<presence/>");
          for (const command of COMMANDS) {
            if (allows === "silent") await chat.say(prefix + lineFor(command));
            else {
              const answer = await chat.asks(prefix + lineFor(command));
              expect([who.jid, prefix + command.name, !REFUSAL.test(answer)]).toEqual([
                who.jid,
                prefix + command.name,
                allows(command),
              ]);
              if (who === other) expect(answer).not.toMatch(SECRET);
              if (who === admin && !prefix) expect(answer).not.toMatch(/classified/i);
            }
          }
        }
        if (inRoom !== "absent")
          await who.in(room).reactTo(notice, ...COMMANDS.flatMap(({ reactions = [] }) => reactions));
        if (typeof inRoom === "function") {
          await who.in(room).sees(/claimed #1|already has #1/);
          await who.in(room).say("!help reactions-are-done");
          await who.in(room).sees("reactions-are-done");
        }
        for (const { name, form } of COMMANDS.filter((command) => command.form)) {
          const values = form.some((field) => field.name === "query") ? { query: "in:anywhere" } : {};
          const result = await who.fillIn(botAddress, name.replace(" ", "-"), values);
          expect([who.jid, name, result !== "forbidden"]).toEqual([who.jid, name, forms.includes(name)]);
          expect(result).not.toMatch(/classified/i);
        }
        if (inRoom !== "absent")
          expect(await who.fillIn(`${room}/mailbell`, "search", { query: "classified" })).not.toMatch(
            /found/,
          );
        if (who !== other) continue;
        // Nobody so far had any right to the room's mail.
        expect(await member.in(room).asks("!help more")).toContain("last list");
        expect(member.in(room).messages.at(-2).body).toContain("was removed");
        expect(await inbox.flagsOf("Classified")).toEqual([]);
      }
      for (const each of [stranger, visitor, removed, member])
        expect(each.chatWith(botJid).messages).toEqual([]);
      const actors = new Set(
        bot.logs.flatMap(({ audit, by, conversation }) => (audit && conversation === room ? by : [])),
      );
      expect(actors).toEqual(new Set([admin.jid, member.jid]));
    },
  );
});
