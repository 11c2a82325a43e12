import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { firstMails } from "../../scripts/demo/mails.js";
import { inBrowser } from "../world/browser.js";
import { mailboxConfig } from "../world/config.js";
import { serveConverse } from "../world/converse.js";
import { testOn } from "../world/fixtures.js";

testOn("ejabberd")("Converse reacts, replies and shows an upload", async ({ world, config, startBot }) => {
  const [jid, room] = [await world.addUser("you"), world.room("support")];
  const inbox = world.inbox("support@example.org");
  config.mailbox[0] = mailboxConfig(world, inbox, { rooms: [room] });
  await startBot({ ...config, admins: [jid], encryption: "off" });
  await inBrowser(async (page) => {
    await page.goto(await serveConverse(world, jid, room));
    const message = (text: string) => page.locator("converse-chat-message", { hasText: text }).last();
    const act = async (text: string, action: string) => {
      await message(text).hover();
      await message(text).locator("converse-message-actions button").first().click();
      await message(text).locator(`.chat-msg__action-${action}`).click();
      if (action === "reply") await page.locator(".chat-textarea").click({ position: { x: 5, y: 5 } });
    };
    const type = async (text: string) => {
      await page.locator(".chat-textarea").pressSequentially(text);
      await page.keyboard.press("Enter");
    };
    await message("Watching support").waitFor();

    await inbox.receive(firstMails.slice(0, 1));
    await act("Invoice 2041", "reaction");
    await page.locator("converse-reaction-picker button", { hasText: "👍" }).click();
    await message("✓ read").waitFor();
    expect(await page.locator("converse-chat-message", { hasText: "Invoice 2041" }).count()).toBe(1);
    expect(await inbox.flagsOf("Invoice 2041 is overdue")).toEqual(["\\Seen"]);

    const content = readFileSync(new URL("../../assets/avatar.png", import.meta.url));
    await inbox.receive({
      from: "Mei Lin <mei@harbour.example>",
      subject: "The new logo",
      text: "Here is the second draft. Is the yellow too loud?",
      attachments: [{ filename: "logo.png", content }],
    });
    await act("The new logo", "reply");
    await type("files");
    await page.locator('converse-chat-message img[src$="logo.png"]').waitFor();
    await type("!reply 2 Not at all, we love it.");
    await message("Draft from").waitFor();
  });
});

testOn("ejabberd")(
  "Converse shows an encrypted notification, and answers encrypted",
  async ({ world, config, startBot, inbox, botJid, room }) => {
    const jid = await world.addUser("cipher");
    config.mailbox[0].users = [jid];
    const bot = await startBot({ ...config, admins: [jid] });
    await inBrowser(async (page) => {
      const settings = {
        auto_join_rooms: [],
        auto_join_private_chats: [botJid],
        allow_non_roster_messaging: true,
      };
      await page.goto(await serveConverse(world, jid, room, settings));
      const message = (text: string) => page.locator("converse-chat-message", { hasText: text }).last();
      await page.locator(".toggle-omemo[data-disabled=false]").click();
      await page.locator(".toggle-omemo .fa-lock").waitFor();
      await page.locator(".chat-textarea").pressSequentially("help more");
      await page.keyboard.press("Enter");
      await message("last list").locator("[data-encrypted=true]").waitFor();
      await inbox.receive({ subject: "For your eyes only" });
      await message("For your eyes only").locator("[data-encrypted=true]").waitFor();
    });
    expect(bot.output).not.toContain("could not be decrypted");
  },
);
