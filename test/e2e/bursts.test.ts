import { expect } from "vitest";
import { testOn } from "../world/fixtures.js";

const orders = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ subject: `Order ${index + 1}.` }));

testOn("prosody")(
  "a burst is listed up to max_burst, and the rest counted",
  async ({ config, startBot, inbox, admin, botJid }) => {
    const bot = await startBot({ ...config, max_burst: 10, max_commands_per_minute: 2 });
    const user = admin.chatWith(botJid);
    await bot.stop();
    await inbox.receive(orders(25));
    bot.launch();
    expect((await user.sees("📬 10 new mails · support")).split("\n")).toHaveLength(11);
    await user.sees("📬 15 more new mails, not listed");
    expect(await user.asks("inbox")).toMatch(/^📥 25 unread mails.*\n#11 .*Order 25\./);
    await user.asks("more");
    expect(await user.asks("more")).toContain("over 2 commands in a minute");
  },
);

testOn("prosody", { shaped: true })(
  "an answer overtakes a backlog",
  async ({ config, startBot, inbox, admin, botJid }) => {
    config.mailbox[0].rooms = [];
    const bot = await startBot({ ...config, max_burst: 0 });
    const user = admin.chatWith(botJid);
    await bot.stop();
    await inbox.receive(orders(500));
    bot.launch();
    await user.sees("Order 1.");
    await user.say("help more");
    await user.sees("Order 500.");
    expect(user.unseen.join()).toContain("last list");
    expect(user.messages.at(-1)?.body).toContain("Order 500.");
  },
);
