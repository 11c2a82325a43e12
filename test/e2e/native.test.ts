import { randomBytes } from "node:crypto";
import { describe, expect } from "vitest";
import { tnef } from "../message/packers.js";
import { servers, testOn } from "../world/fixtures.js";

const CORRECTION = "urn:xmpp:message-correct:0";

describe.each(servers)("on %s", (server) => {
  const test = testOn(server);

  test("reactions and replies act on their notification", async ({ inbox, user, team, bot }) => {
    await inbox.receive({ subject: "First", messageId: "<1@example.org>" });
    const [direct, inRoom] = [await user.seesMessage("First"), await team.seesMessage("First")];
    await inbox.receive({ subject: "Re: First", inReplyTo: "<1@example.org>" });
    const followUp = await team.seesMessage("Re: First");
    expect(followUp.element.getChild("reply")?.attrs.id).toBe(team.handleOf(inRoom));

    await user.reactTo(direct, "👍🏽");
    await user.sees("Marked #1 as read.");
    await user.asks("unread 1");
    await bot.restart();
    await user.reactTo(direct, "👍🏽", "⭐️");
    await user.sees("Starred #1.");
    expect(await inbox.flagsOf("First")).toEqual(["\\Flagged"]);

    await team.replyTo(followUp, "reply to them when you can");
    await team.replyTo(followUp, "Archive.");
    await team.sees("Archived #2.");
    await team.say(`${inRoom.body.replace(/^/gm, "> ")}\n!read`);
    await team.sees("Marked #1 as read.");
    await team.reactTo(inRoom, "🎉", "🗑️");
    await team.sees("Moved #1 to the trash.");
    expect([await inbox.subjectsIn("Archive"), await inbox.subjectsIn("Trash")]).toEqual([
      ["Re: First"],
      ["First"],
    ]);
    expect(team.unseen).toEqual([]);
  });

  test("a reaction counts even if it overtakes its notification's confirmation", async ({
    links,
    config,
    startBot,
    admin,
    botJid,
    inbox,
  }) => {
    config.mailbox[0].rooms = [];
    await startBot();
    const user = admin.chatWith(botJid);
    const { from } = await user.seesMessage("unread");
    // After two round trips the bot has had both the acknowledgement of its greeting and its own ping back.
    for (const _ of [1, 2]) await admin.ping(from);
    await links.chat.delayWhile(async () => {
      await inbox.receive({ subject: "Quick" });
      await user.reactTo(await user.seesMessage("Quick"), "⭐");
    });
    await user.sees("Starred #1.");
  });

  test("a notification is corrected, and presence counts unread mail", async ({
    inbox,
    user,
    team,
    admin,
    botJid,
    room,
  }) => {
    admin.advertise(CORRECTION);
    await admin.subscribe(botJid);
    await admin.accept(botJid);
    await inbox.receive({ subject: "Lunch?" });
    const notices = [await user.seesMessage("Lunch?"), await team.seesMessage("Lunch?")];
    await Promise.all([admin.seesStatus(botJid, "1 unread"), admin.seesStatus(room, "1 unread")]);

    await inbox.setFlags("Lunch?", ["\\Seen"]);
    const corrections = [await user.seesMessage("✓ read"), await team.seesMessage("✓ read")];
    expect(corrections.map(({ element }) => element.getChild("replace")?.attrs.id)).toEqual(
      notices.map(({ id }) => id),
    );
    await admin.seesStatus(botJid, "0 unread");
    expect(await user.asks("archive 1")).toContain("✓ archived");
    await user.sees("Archived #1.");
    // The answer is now the last message, so a client would show another correction as a new one.
    expect(await user.asks("trash 1")).toBe("Moved #1 to the trash.");

    const card = await admin.iq(`<iq type='get' to='${botJid}'><vCard xmlns='vcard-temp'/></iq>`);
    expect(card.toString()).toMatch(/(?=.*Mailbell)(?=.*image\/png)/s);
    await admin.sendRaw(
      `<message to='${botJid}' type='chat' id='ask'><body>help</body><request xmlns='urn:xmpp:receipts'/></message>`,
    );
    await user.sees("Find:");
    expect(admin.messages.map(({ element }) => element.getChild("received")?.attrs.id)).toContain("ask");
  });

  test("files are uploaded on request, byte for byte", async ({ world, inbox, user, admin }) => {
    const [photo, plan] = [randomBytes(2_500_000), randomBytes(5000)];
    await inbox.receive({
      subject: "Files",
      attachments: [
        { filename: "../fotó 1.jpg", content: photo },
        { filename: "winmail.dat", content: tnef({ "plan.pdf": plan }) },
        { filename: "film.mp4", content: Buffer.alloc(3_100_000) },
      ],
    });
    await user.sees("Files");
    await user.say("files 1");
    for (const [ending, content] of [
      [/1\.jpg$/, photo],
      [/plan\.pdf$/, plan],
    ] as const) {
      const { body, element } = await user.seesMessage(ending);
      expect(element.getChild("x", "jabber:x:oob")?.getChildText("url")).toBe(body);
      expect((await world.download(body)).equals(content)).toBe(true);
    }
    await user.sees(/film\.mp4.*too large for the chat server, which takes 3 MB/);
    expect(admin.messages.filter(({ element }) => element.getChild("replace"))).toEqual([]);
  });
});

testOn("prosody", { uploads: false })(
  "a slow command shows typing; no upload service is explained",
  async ({ links, inbox, user, admin }) => {
    await inbox.receive({ subject: "Files", attachments: [{ filename: "a.pdf", content: "x" }] });
    await user.sees("Files");
    expect(await user.asks("files 1")).toContain("no upload service");
    links.mail.stall();
    await user.say("inbox");
    await admin.changes.until(
      () => admin.messages.find(({ element }) => element.getChild("composing")),
      () => "No typing notice.",
    );
  },
);
