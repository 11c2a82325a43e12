import { describe, expect } from "vitest";
import { servers, testOn } from "../world/fixtures.js";

describe.each(servers)("on %s", (server) => {
  const test = testOn(server);

  test("posts new mail to the user and the room, and marks nothing read", async ({ inbox, user, team }) => {
    await inbox.receive({
      from: "Northwind Billing <billing@northwind.example>",
      subject: "Invoice <2041> & \u0007more",
      html: "<style>p{}</style><p>It is ten days <b>late</b>.</p>",
      attachments: [{ filename: "invoice-2041.pdf", content: Buffer.alloc(84_000) }],
    });
    const expected = [
      "📧 #1 Northwind Billing <billing@northwind.example> · support",
      "Invoice <2041> & more",
      "> It is ten days late.",
      "📎 invoice-2041.pdf (84 kB)",
    ].join("\n");
    expect([await user.sees("#1"), await team.sees("#1")]).toEqual([expected, expected]);
    expect(await inbox.withImap((imap) => imap.status("INBOX", { unseen: true }))).toMatchObject({
      unseen: 1,
    });
  });

  test("only counts old mail, and catches up after a stop", async ({ inbox, startBot, admin, botJid }) => {
    await inbox.receive({ subject: "Old" }, { subject: "Older" });
    const bot = await startBot();
    const user = admin.chatWith(botJid);
    await user.sees("which has 2 unread mails");
    expect(await bot.stop()).toBe(0);
    await inbox.receive({ subject: "Meanwhile" });
    await bot.launch().ready();
    await user.sees(/#1 .*\nMeanwhile/);
    await user.asks("status");
    expect(user.unseen).toEqual([]);
  });
});

testOn("prosody", { idle: false })(
  "polls several folders on a server without IDLE",
  async ({ config, startBot, inbox, admin, botJid }) => {
    await inbox.createFolder("Büro");
    Object.assign(config.mailbox[0], { folders: ["INBOX", "Büro"], poll_interval: 0.2 });
    await startBot();
    await inbox.append("Büro", { subject: "Filed" });
    await admin.chatWith(botJid).sees("Filed");
    await inbox.receive({ subject: "Delivered" });
    await admin.chatWith(botJid).sees("Delivered");
  },
);
