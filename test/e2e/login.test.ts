import { describe, expect } from "vitest";
import { servers, testOn } from "../world/fixtures.js";
import { HOST, PASSWORD } from "../world/names.js";

const LOGGED_IN = "logged in to chat";

describe("on ejabberd", () => {
  const test = testOn("ejabberd");

  test("logs in with X-OAUTH2, with a fresh token at each connect", async ({ world, bot, botJid }) => {
    await world.xmpp.logged(`Accepted c2s X-OAUTH2 authentication for ${botJid}`);
    world.issuer.expireAll(botJid);
    await world.ejabberd.api("kick_user", { user: botJid.split("@")[0], host: "localhost" });
    await bot.logged("Chat: working again");
    expect(world.issuer.accessTokensOf(botJid)).toHaveLength(2);
  });

  test("takes a fixed access token, over direct TLS", async ({ world, config, startBot, botJid }) => {
    config.xmpp = {
      jid: botJid,
      service: world.urls.xmpps,
      oauth: { access_token: world.issuer.issue(botJid) },
    };
    expect(await (await startBot()).logged(LOGGED_IN)).toMatchObject({ mechanism: "X-OAUTH2" });
  });

  test("gets a token from ejabberd's password grant", async ({ world, config, startBot, botJid }) => {
    config.xmpp = { ...config.xmpp, password: PASSWORD, oauth: { token_url: world.ejabberd.tokenUrl } };
    await startBot();
    await world.xmpp.logged(`Accepted c2s X-OAUTH2 authentication for ${botJid}`);
  });

  test("says what to do about a revoked refresh token", async ({ world, config, newBot }) => {
    const token = config.xmpp.oauth?.refresh_token ?? "";
    world.issuer.revoke(token);
    const bot = newBot({ config }).launch();
    await bot.logged("invalid_grant");
    expect(bot.output).not.toContain(token);
  });
});

describe("on Prosody", () => {
  const test = testOn("prosody");

  test("uses OAUTHBEARER where only that is offered", async ({ bot }) => {
    expect(await bot.logged(LOGGED_IN)).toMatchObject({ mechanism: "OAUTHBEARER" });
  });

  test("does not fall back to the password when its token is refused", async ({ config, newBot }) => {
    config.xmpp = { ...config.xmpp, password: PASSWORD, oauth: { access_token: "not-a-token" } };
    const bot = newBot({ config }).launch();
    await bot.logged(/refused the token of .*xmpp\.oauth\.access_token/);
    expect(bot.output).not.toContain(LOGGED_IN);
  });

  test("trusts no certificate from an unknown authority", async ({ world, config, newBot, inbox }) => {
    const bot = newBot({ config, env: { NODE_EXTRA_CA_CERTS: "" } }).launch();
    await bot.logged(/Chat: the certificate .* unknown authority/);
    await bot.logged(/Mailbox .*the certificate .* unknown authority/);
    const checked = world.issuer.requests.filter(({ path }) => path === "/tokeninfo").map(({ user }) => user);
    expect(checked).not.toContain(config.xmpp.jid);
    expect(checked).not.toContain(inbox.address);
  });

  test("gives up on a port that stays silent", async ({ world, config, newBot }) => {
    // Each waits for a TLS handshake, while the bot waits for a greeting.
    config.mailbox[0].url = `imap://${HOST}:${world.ports.imaps}`;
    await newBot({ config: { ...config, connect_timeout: 1 } })
      .launch()
      .logged(/did not answer within 1 s.*direct TLS or STARTTLS/);
  });

  testOn("prosody", { mechanisms: ["SCRAM-SHA-1", "PLAIN"] })(
    "does not fall back to the password where OAuth is not offered",
    async ({ config, newBot }) => {
      const bot = newBot({ config: { ...config, xmpp: { ...config.xmpp, password: PASSWORD } } }).launch();
      await bot.logged("offers neither X-OAUTH2 nor OAUTHBEARER");
      expect(bot.output).not.toContain(LOGGED_IN);
    },
  );

  testOn("prosody", { xmppStarttls: false, imapStarttls: false })(
    "sends no credential where there is no STARTTLS",
    async ({ world, config, newBot }) => {
      config.mailbox[0].url = world.urls.imap;
      const bot = newBot({ config }).launch();
      await bot.logged(/Chat: .*offers no STARTTLS/);
      await bot.logged(/Mailbox .*offers no STARTTLS/);
      expect(world.issuer.requests.filter(({ path }) => path === "/tokeninfo")).toEqual([]);
    },
  );
});

describe.each(servers)("on %s", (server) => {
  const test = testOn(server);

  test("keeps passwords out of the wire log", async ({ world, config, startBot, botJid }) => {
    config.xmpp = { jid: botJid, service: world.urls.xmpp, password: PASSWORD };
    config.mailbox[0] = { ...config.mailbox[0], url: world.urls.imap, password: PASSWORD, oauth: undefined };
    const bot = await startBot(config, { args: ["run", "--debug"] });
    expect(await bot.logged(LOGGED_IN)).toMatchObject({ mechanism: "SCRAM-SHA-1" });
    expect(bot.output).toContain("AUTHENTICATE PLAIN");
    expect(bot.output).not.toContain(PASSWORD);
    expect(decodedRuns(bot.output)).not.toContain(PASSWORD);
  });

  test("keeps tokens out of the wire log", async ({ world, config, startBot, botJid, inbox }) => {
    const bot = await startBot(config, { args: ["run", "--debug"] });
    const tokens = [botJid, inbox.address].flatMap((user) => world.issuer.accessTokensOf(user));
    expect(tokens).toHaveLength(2);
    expect(bot.output).toMatch(/"wire":"xmpp".*<auth/);
    for (const token of tokens) expect(bot.output + decodedRuns(bot.output)).not.toContain(token);
  });
});

function decodedRuns(log: string) {
  return (log.match(/[A-Za-z0-9+/]{16,}/g) ?? []).map((run) => Buffer.from(run, "base64").toString()).join();
}
