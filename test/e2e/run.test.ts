import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { testOn } from "../world/fixtures.js";
import { PASSWORD } from "../world/names.js";

const test = testOn("prosody");

test("runs from a .env file, in a private data folder", async ({ world, newBot, botJid, admin, inbox }) => {
  const bot = newBot({});
  const lines = [
    `XMPP_JID=${botJid}`,
    `XMPP_SERVICE=${world.urls.xmpp}`,
    `XMPP_PASSWORD=${PASSWORD}`,
    `MAIL_ADDRESS=${inbox.address}`,
    `MAIL_URL=${world.urls.imaps}`,
    `MAIL_PASSWORD="${PASSWORD.match(/..../g)?.join(" ")}"`,
    `MAIL_USERS=${admin.jid.toUpperCase()}`,
  ];
  writeFileSync(join(bot.dir, ".env"), `\ufeff${lines.join("\r\n")}`, "utf16le");
  await bot.launch().ready();
  await inbox.receive({ subject: "Lunch?" });
  await admin.chatWith(botJid).sees("Lunch?");

  const paths = [bot.dataDir, ...readdirSync(bot.dataDir).map((name) => join(bot.dataDir, name))];
  expect(paths.filter((path) => statSync(path).mode & 0o077)).toEqual([]);
  expect(await bot.stop()).toBe(0);
  expect(bot.logs.filter(({ msg }) => msg === "ready")).toHaveLength(1);
});

test("reports every mistake in the configuration, and exits with 2", async ({ config, newBot }) => {
  const bot = newBot({
    config: { ...config, max_brust: 5, xmpp: { ...config.xmpp, jid: "nobody" } },
  }).launch();
  expect(await bot.exited()).toBe(2);
  expect(bot.output).toMatch(/max_brust: unknown key; did you mean max_burst\?\n.*xmpp\.jid: must be/);
});
