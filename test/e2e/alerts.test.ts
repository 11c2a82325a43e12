import { describe, expect } from "vitest";
import { FINDINGS, fill } from "../world/corpus.js";
import { servers, testOn } from "../world/fixtures.js";
import { unique } from "../world/names.js";
import { eventually } from "../world/waiting.js";

const subjectsIn = (chat) => chat.messages.flatMap(({ body }) => body.match(/^Mail \w+/gm) ?? []);
const untilHeld = (chat, count) =>
  eventually(`${count} are held`, async () => (await chat.asks("status")).includes(`🔕 ${count} mail`));

describe.each(servers)("on %s", (server) => {
  const test = testOn(server, { postgres: server === "prosody" });

  test("rules route, ignore and hold, and a room that a rule sends to cannot search", async ({
    world,
    config,
    startBot,
    admin,
    botJid,
    room,
    inbox,
  }) => {
    const ops = world.room(unique("ops"));
    config.rule = [
      { mailbox: "Support", match: "from:pager.example", action: "urgent", to: [ops] },
      { match: "list:news.example OR in:spam", action: "ignore" },
    ];
    config.room = [{ jid: room, privacy: "headers" }];
    const bot = await startBot();
    const [user, team, night] = [admin.chatWith(botJid), await admin.join(room), await admin.join(ops)];
    await user.sees("Watching");
    expect(await user.asks("rule add digest has:attachment in:inbox")).toContain("Added rule 1");
    expect(await user.asks("rule add urgent form:x")).toContain("Did you mean from:x?");
    await bot.restart();
    await inbox.receive({ subject: "Mail pager", from: "alerts@pager.example" });
    await inbox.receive({ subject: "Mail news", headers: { "List-Id": "<news.example>" } });
    await inbox.receive({ subject: "Mail file", attachments: [{ filename: "a.pdf", content: "x" }] });
    expect(await night.sees("Mail pager")).toMatch(/🚨 Urgent$/);
    expect(await team.sees("Mail file")).toMatch(/^📧 #1 .*\nMail file$/);
    await inbox.receive({ subject: "Mail plain" });
    await Promise.all([user.sees("Mail plain"), team.sees("Mail plain")]);
    expect([user, team, night].map(subjectsIn)).toEqual([
      ["Mail plain"],
      ["Mail file", "Mail plain"],
      ["Mail pager"],
    ]);

    expect(await user.asks("digest now")).toMatch(/1 mail held.*\n#2 .*Mail file$/);
    expect(await user.asks("rule test 2")).toContain("matches rule 1");
    expect(await user.asks("rule test 1")).toContain("No rule matches");
    expect(await user.asks("rule list")).toMatch(/^1\. digest.*\nFrom the configuration:\n.*another room\n/);
    expect(await user.asks("rule remove 1")).toContain("Removed");
    expect(await night.asks("!read 1")).toBe("Marked #1 as read.");
    for (const command of ["search plain", "inbox", "thread 1", "read all"])
      expect(await night.asks(`!${command}`)).toMatch(/^Only the mail/);

    await user.asks("privacy count");
    await inbox.receive({ subject: "Mail secret" });
    expect(await user.sees("📬")).toMatch(/^📬 1 new mail · support · #\d+\nSay/);
    expect(await user.asks("show last")).toContain("Mail secret");
  });

  test("held mail follows as one digest, less what was read, and urgent mail passes", async ({
    config,
    startBot,
    admin,
    botJid,
    inbox,
  }) => {
    const bot = await startBot({ ...config, max_commands_per_minute: 10_000 });
    const user = admin.chatWith(botJid);
    await user.sees("Watching");
    await user.asks("rule add subject:fire urgent");
    expect(await user.asks("mute")).toContain("Muted until you unmute.");
    await inbox.receive({ subject: "One" }, { subject: "Two" }, { subject: "Three" });
    await untilHeld(user, 3);
    await bot.restart();
    await inbox.receive({ subject: "Fire" });
    await user.sees(/#1 .*\nFire/);
    await inbox.setFlags("Two", ["\\Seen"]);
    await user.say("mute 1s");
    expect(await user.sees("🗞️")).toMatch(/^🗞️ 2 mails held for you · support\n#2 .* One\n#3 .* Three$/);
    await user.sees("Muted until");

    expect(await user.asks("timezone tokyo")).toContain("Asia/Tokyo");
    const hour = (offset) => `${(new Date().getUTCHours() + 9 + offset) % 24}:00`;
    for (const [start, end] of [
      [`quiet ${hour(-1)}-${hour(2)}`, "quiet off"],
      [`digest ${hour(12)}`, "digest off"],
    ]) {
      await user.asks(start);
      await inbox.receive({ subject: `Until ${end}` });
      await untilHeld(user, 1);
      await user.say(end);
      expect(await user.sees(`Until ${end}`)).toMatch(/^🗞️ 1 mail/);
    }

    await user.say("dnd on");
    await user.sees("Accept my contact request");
    await admin.accept(botJid);
    // Just after a login all mail is held, whatever the status. Once this has come, that time is over.
    await inbox.receive({ subject: "Free" });
    await user.sees("Free");
    await admin.sendRaw("<presence><show>dnd</show></presence>");
    // This reaches the bot behind the new status.
    await user.asks("status");
    await inbox.receive({ subject: "Busy" });
    await untilHeld(user, 1);
    await admin.sendRaw("<presence/>");
    expect(await user.sees("Busy")).toMatch(/^🗞️ 1 mail/);
  });
});

testOn("prosody")(
  "backfill is bounded, and rules match as search does",
  async ({ config, startBot, admin, botJid, inbox }) => {
    await fill(inbox);
    config.mailbox[0].backfill = 1;
    await startBot({ ...config, max_commands_per_minute: 10_000 });
    const user = admin.chatWith(botJid);
    await Promise.all([user.sees("Watching"), user.sees(/#1 .*\nCharlie/)]);
    await user.asks("search subject:bravo");
    expect(user.unseen).toEqual([]);
    for (const [query, initials] of Object.entries(FINDINGS)) {
      await user.asks(`rule add urgent ${query}`);
      const matched = [await user.asks("rule test 1"), await user.asks("rule test 2")].map((text) =>
        text.includes("matches rule 1"),
      );
      expect([query, ...matched]).toEqual([query, initials.includes("C"), initials.includes("B")]);
      await user.asks("rule remove 1");
    }
  },
);
