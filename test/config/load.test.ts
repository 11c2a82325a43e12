import { homedir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { secretsOf } from "../../src/config/secrets.js";
import { DOTENV, ENV, folder, TOML } from "./folder.js";

test("TOML, .env and the environment give the same settings and defaults", async () => {
  for (const [{ load, cwd }, env] of [
    [folder({ "mailbell.toml": TOML }), {}],
    [folder({ ".env": DOTENV }), {}],
    [folder({ ".env/pyvenv.cfg": "" }), ENV],
  ] as const) {
    expect(await load(env)).toMatchObject({
      admins: [],
      data_dir: join(cwd, "data"),
      max_burst: 100,
      log_level: "info",
      connect_timeout: 15,
      ping_interval: 30,
      outage_notice_after: 120,
      max_command_age: 300,
      max_commands_per_minute: 60,
      xmpp: { jid: "bot@example.org", password: "chat-secret", nickname: "mailbell" },
      mailbox: [
        {
          name: "ann",
          address: "ann@gmail.com",
          username: "ann@gmail.com",
          url: "imaps://imap.gmail.com:993",
          password: "mail-secret",
          folders: ["INBOX"],
          users: ["ann@example.org"],
          rooms: [],
          poll_interval: 30,
        },
      ],
      room: [],
    });
  }
});

test("normalises addresses, lists, numbers and URLs", async () => {
  const config = await folder().load({
    ...ENV,
    MAIL_ADDRESS: " Ann@GMAIL.com ",
    MAIL_USERS: "Rene\u0301@Example.org/phone, ren\u00e9@example.org; xmpp:bo@example.org,",
    MAIL_FOLDERS: "inbox, INBOX, [Gmail]/All Mail",
    MAIL_URL: "IMAP://Mail.Example.org:143/",
    XMPP_SERVICE: "xmpps://[::1]:5223",
    MAILBELL_PING_INTERVAL: "0.25",
    MAILBELL_LOG_LEVEL: "DEBUG",
    MAILBELL_DATA_DIR: "~/bell",
  });
  expect(config).toMatchObject({
    ping_interval: 0.25,
    log_level: "debug",
    data_dir: join(homedir(), "bell"),
  });
  expect(config.xmpp.service).toBe("xmpps://[::1]:5223");
  expect(config.mailbox[0]).toMatchObject({
    address: "ann@gmail.com",
    users: ["ren\u00e9@example.org", "bo@example.org"],
    folders: ["INBOX", "[Gmail]/All Mail"],
    url: "imap://mail.example.org:143",
  });
});

test("joins a Google app password, but not a passphrase elsewhere", async () => {
  const env = { ...ENV, MAIL_PASSWORD: "blue fish\u00a0swim fast" };
  const elsewhere = { ...env, MAIL_ADDRESS: "ann@fastmail.com" };
  expect((await folder().load(env)).mailbox[0]?.password).toBe("bluefishswimfast");
  expect((await folder().load(elsewhere)).mailbox[0]?.password).toBe(env.MAIL_PASSWORD);
});

test("every room has settings, and ROOM_* applies to the only one", async () => {
  const room = { jid: "a@rooms.example.org", members: [], settings: {}, allow_open: false, archive: true };
  const env = { ...ENV, MAIL_ROOMS: room.jid };
  expect((await folder().load(env)).room).toEqual([room]);
  expect((await folder().load({ ...env, ROOM_ARCHIVE: "No" })).room).toEqual([{ ...room, archive: false }]);
});

test("lists every secret", async () => {
  const oauth = {
    MAIL_OAUTH_CLIENT_ID: "id",
    MAIL_OAUTH_CLIENT_SECRET: "cs",
    MAIL_OAUTH_REFRESH_TOKEN: "ref",
  };
  const config = await folder().load({ ...ENV, ...oauth, XMPP_OAUTH_ACCESS_TOKEN: "a-long-access-token" });
  expect(new Set(secretsOf(config))).toEqual(
    new Set(["a-long-access-token", "chat-secret", "mail-secret", "ref", "cs"]),
  );
});

describe("sources", () => {
  test("the real environment beats .env, unless it is empty", async () => {
    const { load } = folder({ ".env": DOTENV, secret: "from file\r\n" });
    const config = await load({
      XMPP_JID: "other@example.org",
      XMPP_PASSWORD: "",
      MAIL_PASSWORD_FILE: "secret",
    });
    expect(config.xmpp).toMatchObject({ jid: "other@example.org", password: "chat-secret" });
    expect(config.mailbox[0]?.password).toBe("from file");
  });

  test("TOML takes variables from the environment, the .env beside it and files", async () => {
    const { load, cwd } = folder({
      "etc/bot.toml": `max_burst = "\${BURST}"\n${TOML.replace("chat-secret", () => `\${A}-\${MAIL_B}-$\${C}`)}`,
      "etc/.env": "MAIL_B=saved\nBURST=1\nA_FILE=a.txt",
      "etc/a.txt": `\${file}\n`,
    });
    expect(await load({ BURST: "7" }, "etc/bot.toml")).toMatchObject({
      max_burst: 7,
      data_dir: join(cwd, "etc/data"),
      xmpp: { password: `\${file}-saved-\${C}` },
    });
  });

  test.each([
    ["prod.env", DOTENV],
    [".env.prod", DOTENV],
    ["settings", DOTENV],
    ["settings", TOML],
  ])("--config %s (%#)", async (name, text) => {
    const { load } = folder({ [name]: text, "mailbell.toml": "not read" });
    expect((await load({}, name)).xmpp.jid).toBe("bot@example.org");
  });

  test("says how to begin when there is nothing", async () => {
    expect(await folder().refusal({ MAIL: "/var/mail/ann", MAIL_HOST: "x" })).toMatch(
      /To begin, run "mailbell init", or copy .*\.env\.example/,
    );
  });

  test("names a file that is missing, too large or in a legacy code page", async () => {
    const { refusal } = folder({ big: "#".repeat(5_000_000), latin: Buffer.from("\nA=caf\u00e9", "latin1") });
    expect(await refusal({}, "gone.toml")).toContain("gone.toml does not exist");
    expect(await refusal({}, "big")).toContain("larger than 4 MB");
    expect(await refusal({}, "latin")).toContain("not UTF-8 text (line 2)");
  });
});

describe.each([
  [".env", DOTENV],
  ["mailbell.toml", TOML],
])("%s as people save it", (name, clean) => {
  test.each<[string, (text: string) => string | Buffer]>([
    ["a BOM", (text) => `\ufeff${text}`],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["UTF-16 LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16 BE without a BOM", (text) => Buffer.from(text, "utf16le").swap16()],
    ["stray spaces", (text) => text.replaceAll("=", " = ").replaceAll("\n", " \n\t")],
    ["no-break spaces", (text) => text.replaceAll("=", "\u00a0=\u00a0").replaceAll("\n", "\n\u00a0")],
    ["capitals in addresses", (text) => text.replace(/\w+@[\w.]+/g, (address) => address.toUpperCase())],
    ["export and quotes", (text) => text.replace(/^([A-Z_]+)=(.*)/gm, 'export $1="$2" # note')],
  ])("with %s", async (_, save) => {
    const { xmpp, mailbox } = await folder().load(ENV);
    expect(await folder({ [name]: save(clean) }).load()).toMatchObject({ xmpp, mailbox });
  });
});
