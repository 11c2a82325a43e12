import fc from "fast-check";
import { expect, test } from "vitest";
import { ConfigError } from "../../src/config/error.js";
import { KEYS } from "../../src/config/keys.js";
import { DOTENV, ENV, folder, TOML } from "./folder.js";

const matching = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

test("lists all of a TOML file's mistakes at once, those across keys too", async () => {
  const { mistakes } = folder({
    "mailbell.toml": `database_url = "postgres://u:p@db/x?sslmode=disable"
max_burst = -1
[xmpp]
jid = "bot"
pasword = "x"
[[mailbox]]
address = "ann@gmail.com"
password = 1234
users = ["ann@example.org", "bo"]
[[mailbox]]
address = "Ann@example.org"
password = "\${UNSET}"
admins = []
[[room]]
jid = "team@rooms.example.org"
[[rule]]
mailbox = "anm"
match = "x"`,
  });
  expect(await mistakes()).toEqual(
    matching(
      /^xmpp.pasword: unknown key; did you mean xmpp.password\?/,
      /^mailbox.password in \[\[mailbox]] number 2: refers to UNSET, which is not set/,
      /^mailbox.admins .*: belongs at the top/,
      /^database_url: must use sslmode=verify-full/,
      /^max_burst: must be a whole number, 0 or more/,
      /^xmpp.jid: must be a chat address/,
      /^mailbox.password .* 1: must be text, in quotes/,
      /^mailbox.users .* 1: entry 2 must be a chat address/,
      /^mailbox.url .* 2: is missing/,
      /^xmpp.password: is missing/,
      /^mailbox.users .* 2: this mailbox tells nobody/,
      /^mailbox.name .* 2: is the same as an earlier/,
      /^room.jid: team@rooms.example.org is not in mailbox.rooms/,
      /^rule.mailbox: names no mailbox; did you mean ann/,
    ),
  );
});

test.each<[NodeJS.ProcessEnv, RegExp]>([
  [{ MAIL_ADDRESS: "ann" }, /^MAIL_ADDRESS: must be one mail address/],
  [{ MAIL_URL: "imap.example.org:993" }, /^MAIL_URL: must look like imaps:/],
  [{ MAIL_SMTP: "imaps://example.org" }, /^MAIL_SMTP: must look like smtps:/],
  [{ MAIL_FOLDERS: "," }, /^MAIL_FOLDERS: must name at least one/],
  [{ MAIL_USERS: "" }, /^MAIL_USERS: this mailbox tells nobody.*MAIL_ROOMS/],
  [{ MAIL_USERS: "BOT@example.org" }, /^MAIL_USERS: names the bot itself/],
  [{ MAIL_ROOMS: ENV.MAIL_USERS }, /^MAIL_USERS: .* either a person or a room/],
  [{ MAIL_ROOMS: "a@r.org,b@r.org", ROOM_ARCHIVE: "no" }, /^ROOM_JID: is missing/],
  [{ MAIL_ROOMS: "a@r.org", ROOM_ARCHIVE: "maybe" }, /^ROOM_ARCHIVE: must be true or false/],
  [{ MAILBELL_CONNECT_TIMEOUT: "15s" }, /^MAILBELL_CONNECT_TIMEOUT: must be a number of seconds/],
  [{ MAILBELL_HTTP_LISTEN: "localhost" }, /^MAILBELL_HTTP_LISTEN: must be an address and a port/],
  [{ MAIL_FOLDER: "Work" }, /^MAIL_FOLDER: .*did you mean MAIL_FOLDERS\?/],
  [{ MAIL_PASWORD_FILE: "x" }, /did you mean MAIL_PASSWORD_FILE\?/],
  [{ MAIL_PASSWORD_FIEL: "x" }, /did you mean MAIL_PASSWORD_FILE\?/],
  [{ MAIL_PASSWORD_FILE: "x" }, /^MAIL_PASSWORD: MAIL_PASSWORD_FILE is set as well/],
  [{ XMPP_OAUTH_CLIENT_ID: "id" }, /^XMPP_OAUTH_TOKEN_URL: .*never sent to Google/],
  [{ XMPP_OAUTH_TOKEN_URL: "https://OAUTH2.googleapis.com/token" }, /never sent to Google/],
  [{ XMPP_OAUTH_TOKEN_URL: "http://127.0.0.1.example.org/" }, /^XMPP_OAUTH_TOKEN_URL: must be an https/],
  [{ MAIL_OAUTH_REFRESH_TOKEN: "r", MAIL_OAUTH_CLIENT_ID: "i" }, /^MAIL_OAUTH_CLIENT_SECRET: is missing/],
  [{ MAIL_OAUTH_REFRESH_TOKEN: "r", MAIL_OAUTH_ACCESS_TOKEN: "a" }, /keep one of the two/],
])("%j is one mistake", async (change, expected) => {
  expect(await folder().mistakes({ ...ENV, ...change })).toEqual(matching(expected));
});

test.each(["https://example.org/oauth/token", "http://127.0.0.1:5280/oauth/token", "http://[::1]/t"])(
  "takes %s for the password grant",
  async (url) => {
    expect((await folder().load({ ...ENV, XMPP_OAUTH_TOKEN_URL: url })).xmpp.oauth).toEqual({
      token_url: url,
    });
  },
);

test("other programs' variables pass in the environment, but not in .env", async () => {
  const foreign = {
    MAIL_HOST: "x",
    MAIL_USER: "x",
    XMPP_DEBUG: "1",
    MAILBELL_SERVICE_PORT: "1",
    ROOM_ID: "1",
  };
  await expect(folder().load({ ...ENV, ...foreign })).resolves.toBeDefined();
  const dotenv = `${DOTENV}MAIL_HOST=x\nXMPP_DEBUG=1\nEDITOR=vi\nNODE_EXTRA_CA_CERTS=ca.pem`;
  expect(await folder({ ".env": dotenv }).mistakes()).toEqual(
    matching(/^NODE_EXTRA_CA_CERTS: has no effect/, /^MAIL_HOST: .*MAIL_URL\?/, /^XMPP_DEBUG: .*XMPP_JID, /),
  );
});

test.each([
  ["mailbell.toml", TOML.replace('"chat-secret"', '"hunter2'), /line 3 \(password\)/],
  ["mailbell.toml", TOML.replace('"chat-secret"', "hunter2"), /text in quotes/],
  ["mailbell.toml", TOML.replace("chat-secret", "a\\hunter2"), /single quotes/],
  ["mailbell.toml", TOML.replace('"chat-secret"', "“hunter2”"), /straight quotes/],
  ["mailbell.toml", TOML.replace("chat-secret", `a\${hunter2}`), /xmpp.password: refers to a variable/],
  ["mailbell.toml", `${TOML}url = "imaps://ann:hunter2@example.org"`, /must not hold a user name/],
  [".env", `${DOTENV}hunter2`, /line 6 of/],
  [".env", `${DOTENV}MAIL_PASSWORD=a #hunter2`, /MAIL_PASSWORD: .*single quotes/],
  [".env", `${DOTENV}P=a #hunter2\nMAIL_PASSWORD=\${P}`, /MAIL_PASSWORD: .*single quotes/],
  [".env", `${DOTENV}MAIL_PASSWORD="hunter2`, /MAIL_PASSWORD: .*starts with a quote/],
  [".env", `${DOTENV}MAIL_PASSWORD=\${hunter2`, /MAIL_PASSWORD: .*literal/],
  [".env", `${DOTENV}MAIL_OAUTH_ACCESS_TOKEN_FILE=hunter2`, /_FILE names does not exist/],
  [".env", `${DOTENV}A=hunter2\n${`A=\${A}\${A}\n`.repeat(60)}MAIL_PASSWORD=\${A}`, /expands to more than/],
])("explains a broken secret in %s without showing it (%#)", async (name, text, expected) => {
  const message = await folder({ [name]: text }).refusal();
  expect(message).toMatch(expected);
  expect(message).not.toMatch(/hunter2|-secret/);
});

test("any value under any key is accepted or explained", async () => {
  const { load } = folder();
  const value = fc.oneof(fc.string({ unit: "binary" }), fc.string(), fc.webUrl(), fc.emailAddress());
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...KEYS), value, async ({ variable }, text) => {
      const outcome = await load({ ...ENV, [variable]: text }).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(ConfigError);
      else expect(outcome.mailbox).toHaveLength(1);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  "xmpp = 1",
  "mailbox = [1]",
  "mailbox = []",
  "room = 'x'",
  "[[xmpp]]",
  "[xmpp]\noauth = true",
  "[__proto__]\na = 1",
  "",
])("explains the wrong shape %j in its own words", async (text) => {
  const message = await folder({ "mailbell.toml": text }).refusal();
  expect(message).toMatch(/must be a section|is missing/);
  expect(message).not.toContain("Invalid input");
});
