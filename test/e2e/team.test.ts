import { describe, expect } from "vitest";
import { servers, testOn } from "../world/fixtures.js";

describe.each(servers)("on %s", (server) => {
  testOn(server, { postgres: server === "prosody" })(
    "a team shares an inbox",
    async ({ world, bot, team, admin, person, room, inbox }) => {
      const anna = await person("anna");
      await admin.setAffiliation(room, anna.jid, "member");
      const hers = await anna.join(room, "anna");
      await inbox.receive({ subject: "Refund", messageId: "<refund@sender.example>" });
      const notice = await hers.seesMessage("Refund");
      await Promise.all([hers.reactTo(notice, "👀"), team.say("!claim 1")]);
      const [, winner] = /^👀 (\w+) claimed #1/.exec(await team.sees("claimed #1"));
      await team.sees(`${winner} already has #1`);
      expect(await inbox.flagsOf("Refund")).toEqual(["$Claimed"]);
      await team.asks("!unclaim 1");
      await hers.say("!claim 1");
      await team.sees("anna claimed #1");

      await team.asks("!remind 1s");
      await inbox.receive(
        { subject: "Re: Refund", inReplyTo: "<refund@sender.example>" },
        { subject: "Lonely" },
      );
      expect(await team.sees("Re: Refund")).toContain("👀 anna claimed this thread.");
      expect(await team.sees("Nobody has claimed")).toMatch(/1 mail:\n#3 .* Lonely\n/);
      expect(await team.asks("!open")).toMatch(
        /^👀 Claimed: 1\n#1 .* Refund · 👀 anna\n📥 Unclaimed: 2\n#3 /,
      );

      await inbox.withImap(async (imap) => {
        await imap.mailboxOpen("INBOX");
        await imap.messageFlagsAdd({ subject: "Lonely" }, ["\\Answered"]);
      });
      expect(await team.asks("!open")).toContain("Unclaimed: 1\n#2 ");

      expect(await team.asks("!reply 1 Mine")).toContain(`⚠️ ${anna.jid} has claimed #1.`);
      await hers.say("!reply 1 Granted");
      await hers.say("!send");
      await team.sees("📤 Sent");
      expect(await team.asks("!send")).toMatch(/has already answered #1\.\nNot sent yet/);
      expect(world.relay.sentBy(inbox.address)).toHaveLength(1);
      expect(await team.asks("!send")).toContain("📤 Sent");

      expect(await team.asks("!done 1-3")).toContain("as done");
      expect((await inbox.flagsOf("Refund")).sort()).toEqual(["$Done", "\\Answered"]);
      expect(await team.asks("!open")).toBe("Nothing is open.");
      expect(await team.asks("!stats")).toMatch(
        /^📊 3 mails in 7 days\n(?:[█░]{12} .*\n){7}Top senders:\n3 × sam@sender.example\nFirst reply: after \d+ s/,
      );
      expect(bot.logs).toContainEqual(
        expect.objectContaining({ audit: "send", by: anna.jid, conversation: room }),
      );
      expect(bot.logs).toContainEqual(
        expect.objectContaining({ audit: "set answered", by: anna.jid, mails: ["support #1"] }),
      );
    },
  );
});

testOn("prosody")(
  "open finds old mail behind many that were answered",
  async ({ config, startBot, admin, botJid, inbox }) => {
    await startBot({ ...config, max_burst: 0 });
    const user = admin.chatWith(botJid);
    await inbox.receive(Array.from({ length: 105 }, (_, index) => ({ subject: `Mail ${index + 1}.` })));
    await user.sees("Mail 105.");
    await inbox.withImap(async (imap) => {
      await imap.mailboxOpen("INBOX");
      await imap.messageFlagsAdd("2:*", ["\\Answered"]);
    });
    expect(await user.asks("open")).toMatch(/^📥 Unclaimed: 1\n#1 .* Mail 1\.$/);
  },
);
