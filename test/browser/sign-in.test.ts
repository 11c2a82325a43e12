import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { expect } from "vitest";
import { authorizationServer, CLIENT, consent } from "../world/authorization-server.js";
import type { Bot } from "../world/bot.js";
import { inBrowser } from "../world/browser.js";
import { testOn } from "../world/fixtures.js";
import { PASSWORD } from "../world/names.js";
import { eventually } from "../world/waiting.js";

const test = testOn("prosody");

async function signInAt(page: Page, program: Bot, user: string) {
  const { msg = "" } = await program.logged("/auth?");
  await page.context().clearCookies();
  await page.goto(msg.trim());
  await consent(page, user);
}

test("a running bot picks up a sign-in, keeps its rotated tokens, and logout revokes it", async ({
  world,
  config,
  startBot,
  cli,
  inbox,
  admin,
  botJid,
}) => {
  const { issuer, provider } = await authorizationServer(world);
  const refreshTokens: string[] = [];
  provider.on("refresh_token.saved", ({ jti }) => refreshTokens.push(jti));
  Object.assign(config.mailbox[0], { oauth: { issuer, ...CLIENT }, folders: ["INBOX", "Archive"] });
  const bot = await startBot();
  const user = admin.chatWith(botJid);
  await user.sees('nobody has signed in yet. Run "mailbell login support"');

  await inBrowser(async (page) => {
    const wrong = cli(["login", "support"], { beside: bot });
    await signInAt(page, wrong, "other@example.org");
    expect([await wrong.exited(), wrong.output]).toEqual([
      1,
      expect.stringContaining("That was other@example.org"),
    ]);
    const right = cli(["login", "support"], { beside: bot });
    await signInAt(page, right, inbox.address);
    expect(await right.exited()).toBe(0);
  });
  await user.sees("working again");
  await user.sees("Watching");
  await bot.restart();
  const doctor = cli(["doctor"], { beside: bot });
  expect(await user.asks("inbox")).toBe("No unread mail.");
  expect(await doctor.exited()).toBe(0);

  const onDisk = readdirSync(bot.dataDir)
    .map((name) => readFileSync(join(bot.dataDir, name), "latin1"))
    .join();
  expect(refreshTokens.length).toBeGreaterThan(4);
  expect(refreshTokens.filter((token) => (onDisk + bot.output).includes(token))).toEqual([]);
  expect(await cli(["logout", "support"], { beside: bot }).exited()).toBe(0);
  expect(await provider.RefreshToken.find(refreshTokens.at(-1) ?? "")).toBeUndefined();
});

test("login takes Google's client file and a pasted address, or a device code, and checks the scope", async ({
  world,
  config,
  cli,
  inbox,
}) => {
  const [{ issuer }, stingy] = [await authorizationServer(world), await authorizationServer(world, [])];
  const clientFile = (at: string) =>
    world.sandbox.write(
      `${at.slice(-5)}.json`,
      JSON.stringify({ installed: { ...CLIENT, auth_uri: `${at}/auth`, token_uri: `${at}/token` } }),
    );
  config.mailbox[0].oauth = { provider: "google" };

  await inBrowser(async (page) => {
    const partial = cli(["login", "support", "--client", clientFile(stingy.issuer)], { config });
    await signInAt(page, partial, inbox.address);
    await partial.logged("Access to https://mail.google.com/ was not granted");

    const headless = cli(["login", "support", "--client", clientFile(issuer)], { config });
    // As on another machine, the browser is not sent on to the loopback port.
    await page.route(/\/interaction\//, async (route) => {
      if (!route.request().postData()?.includes("prompt=consent")) return route.continue();
      const resume = (await route.fetch({ maxRedirects: 0 })).headers().location ?? "";
      const { location = "" } = (await page.request.get(resume, { maxRedirects: 0 })).headers();
      headless.type(`${location.replace("state=", "state=x")}\n${location}\n`);
      return route.fulfill({ body: "This site cannot be reached" });
    });
    await signInAt(page, headless, inbox.address);
    expect([await headless.exited(), headless.output]).toEqual([
      0,
      expect.stringContaining("not the address of this sign-in"),
    ]);
    expect(await cli(["doctor"], { beside: headless }).exited()).toBe(0);
    await page.unrouteAll();

    config.mailbox[0].oauth = { issuer, ...CLIENT };
    const device = cli(["login", "support", "--device"], { config });
    const [, url = "", code = ""] =
      /open (\S+) and enter the code (\S+)/.exec((await device.logged("enter the code")).msg ?? "") ?? [];
    await page.context().clearCookies();
    await page.goto(url);
    await page.locator("[name=user_code]").fill(code);
    for (const _ of ["code", "confirmation"]) await page.getByRole("button", { name: "Continue" }).click();
    await consent(page, inbox.address);
    expect(await device.exited(), device.output).toBe(0);
  });
});

test("init, in a terminal, ends with a notification", async ({ world, cli, admin, botJid, inbox }) => {
  const { issuer } = await authorizationServer(world);
  const env = { TERM: "xterm", MAIL_OAUTH_CLIENT_SECRET: CLIENT.client_secret };
  // With a server given, it asks nothing of DNS.
  const init = cli(["init", "--url", world.urls.imaps], { terminal: true, env });
  const answers = async (...pairs: [prompt: string, answer: string][]) => {
    for (const [prompt, answer] of pairs) {
      await init.loggedNext(new RegExp(`◆.*${prompt}`));
      init.type(`${answer}\r`);
    }
  };
  await answers(["own chat account", botJid], ["password", "wrong"], ["Its server", world.urls.xmpp]);
  await init.logged("refused the password");
  await answers(
    ["own chat account", ""],
    ["password", PASSWORD],
    ["Its server", ""],
    ["Your own chat address", admin.jid],
  );
  await answers(
    ["Which mail address", inbox.address],
    ["SMTP server", world.urls.smtp],
    ["How should it log in", "j"],
  );
  await answers(["issuer's URL", issuer], ["client's ID", CLIENT.client_id]);
  await inBrowser((page) => signInAt(page, init, inbox.address));

  const user = admin.chatWith(botJid);
  await user.sees("This is a test from Mailbell");
  await answers(["Start Mailbell now", ""]);
  await user.sees("Watching");
  await inbox.receive({ subject: "Lunch?" });
  await user.sees(/#1 .*\nLunch\?/);
  expect(statSync(join(init.dir, "mailbell.toml")).mode & 0o077).toBe(0);
  expect(init.output).not.toContain(PASSWORD);

  const pid = readFileSync(`/proc/${init.pid}/task/${init.pid}/children`, "utf8").trim();
  await init.kill();
  await eventually("the bot ends with its terminal", () => !existsSync(`/proc/${pid}/cwd`));
});
