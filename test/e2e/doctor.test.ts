import { generateKeyPairSync } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import type { Bot } from "../world/bot.js";
import { mailboxConfig } from "../world/config.js";
import { testOn } from "../world/fixtures.js";
import { HOST, PASSWORD, unique } from "../world/names.js";

const test = testOn("prosody");

/** The findings under each title. */
async function reportOf(doctor: Bot, exitCode: number) {
  expect(await doctor.exited(), doctor.output).toBe(exitCode);
  expect(doctor.output).not.toMatch(new RegExp(`${PASSWORD}|1//|ya29|\\n\\s+at `));
  return Object.fromEntries(
    doctor.output
      .split(/\n(?=\S)/)
      .map((section) => [
        /"(.*)"/.exec(section.split("\n")[0] ?? "")?.[1] ?? section.split(/\s/)[0],
        section,
      ]),
  );
}

testOn("ejabberd")("passes a sound set-up, and changes nothing", async ({ world, config, cli, room }) => {
  const doctor = cli(["doctor"], { config });
  const report = await reportOf(doctor, 0);
  expect(report.Chat).toMatch(/✔ TLS.*✔ Login.*✔ Archive.*✔ Upload.*✔ Room .*does not exist yet/s);
  expect(report.support).toMatch(/✔ IMAP.*✔ Folder INBOX.*✔ IDLE.*✔ SMTP/s);
  expect(existsSync(doctor.dataDir)).toBe(false);
  expect(await world.ejabberd.api("muc_online_rooms", { service: "global" })).not.toContain(room);
});

test("names the cause and the remedy of each fault", async ({ world, config, cli, admin, botJid }) => {
  const box = (name: string, changes: object = {}) =>
    mailboxConfig(world, world.inbox(`${unique(name)}@example.org`), {
      name,
      users: [admin.jid],
      smtp: undefined,
      ...changes,
    });
  const [revoked, testing] = [box("revoked"), box("testing")];
  world.issuer.revoke(revoked.oauth?.refresh_token ?? "");
  world.issuer.extras.set(testing.address, { refresh_token_expires_in: 6 * 86_400 });
  config.mailbox.push(
    revoked,
    testing,
    box("starttls", {
      url: `imaps://${HOST}:${world.ports.imap}`,
      smtp: `smtps://${HOST}:${world.ports.smtp}`,
    }),
    box("direct", {
      url: `imap://${HOST}:${world.ports.imaps}`,
      smtp: `smtp://${HOST}:${world.ports.smtps}`,
    }),
    box("closed", { url: `imaps://${HOST}:${world.ports.api}` }),
    box("password", { oauth: undefined, password: "wrong-password", smtp: world.urls.smtp }),
    box("folder", { folders: ["Nope"] }),
    box("unsigned", { oauth: { provider: "google" } }),
  );
  const [open, closed, joined] = ["open", "closed", "joined"].map((name) => world.room(unique(name))) as [
    string,
    string,
    string,
  ];
  await admin.createRoom(open);
  for (const room of [closed, joined]) await admin.createRoom(room, { "muc#roomconfig_membersonly": true });
  await admin.setAffiliation(joined, botJid, "member");
  config.mailbox[0].rooms = [open, closed, joined, "x@upload.localhost"];

  expect(await reportOf(cli(["doctor"], { config }), 1)).toMatchObject({
    Chat: expect.stringMatching(
      /✘.*anyone can enter.*\n.*✘.*make \S+ a member.*\n.*!.*no owner.*\n.*✘.*no room service/,
    ),
    revoked: expect.stringMatching(/✘.*invalid_grant.*mailbell login revoked.*7 days/),
    testing: expect.stringMatching(/! Sign-in: ends in 6 days.*publish the app/),
    starttls: expect.stringMatching(/✘ IMAP.*does not speak direct TLS.*✘ SMTP.*does not speak direct TLS/s),
    direct: expect.stringMatching(/✘ IMAP.*speaks direct TLS.*imaps:.*✘ SMTP.*speaks direct TLS.*smtps:/s),
    closed: expect.stringMatching(/✘.*refused the connection/),
    password: expect.stringMatching(/✘ IMAP.*refused the password.*✘ SMTP.*refused the password/s),
    folder: expect.stringMatching(/✘ Folder Nope.*no folder/),
    unsigned: expect.stringMatching(/✘.*nobody has signed in/),
  });
});

test("knows an unknown authority", async ({ config, cli }) => {
  const { Chat, support } = await reportOf(cli(["doctor"], { config, env: { NODE_EXTRA_CA_CERTS: "" } }), 1);
  expect(`${Chat}${support}`.match(/unknown authority.*NODE_EXTRA_CA_CERTS/g)).toHaveLength(3);
});

testOn("prosody", { mechanisms: ["SCRAM-SHA-1", "PLAIN"], idle: false })(
  "knows what a server lacks",
  async ({ config, cli }) => {
    const { Chat, support } = await reportOf(cli(["doctor"], { config }), 1);
    expect(Chat).toMatch(/✘.*take X-OAUTH2 out of disable_sasl_mechanisms/);
    expect(support).toContain("! IDLE: not offered");
  },
);

test("one service account opens many mailboxes", async ({ world, config, cli, admin }) => {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const keyFor = (client_email: string) => {
    const key = {
      client_email,
      private_key: privateKey.export({ type: "pkcs8", format: "pem" }),
      token_uri: `${world.issuer.url}/delegated`,
    };
    return { service_account: world.sandbox.write(`${unique("key")}.json`, JSON.stringify(key)) };
  };
  world.issuer.serviceAccounts.set("bot@project.example", publicKey);
  const [good, undelegated] = [keyFor("bot@project.example"), keyFor("other@project.example")];
  const box = (name: string, oauth: typeof good) =>
    mailboxConfig(world, world.inbox(`${name}@example.org`), { name, oauth, users: [admin.jid] });
  config.mailbox = [box("sales", good), box("billing", good), box("legal", undelegated)];
  const { sales, billing, legal } = await reportOf(cli(["doctor"], { config }), 1);
  expect(`${sales}${billing}`.match(/✔ IMAP/g)).toHaveLength(2);
  expect(legal).toMatch(/unauthorized_client.*Workspace admin console/);
});

test("init runs from flags, and never overwrites", async ({ world, cli, admin, botJid, inbox }) => {
  const password = `a$\{b} #'"\\`;
  await world.addUser(botJid.split("@")[0] ?? "", password);
  const flags = {
    jid: botJid,
    service: world.urls.xmpp,
    user: admin.jid,
    address: inbox.address.toUpperCase(),
    url: world.urls.imap,
  };
  const args = ["init", ...Object.entries(flags).flatMap(([name, value]) => [`--${name}`, value])];
  const init = cli(args, { env: { XMPP_PASSWORD: password, MAIL_PASSWORD: PASSWORD } });
  expect(await init.exited(), init.output).toBe(0);
  await admin.chatWith(botJid).sees("This is a test");
  const written = readFileSync(join(init.dir, "mailbell.toml"), "utf8");
  expect(await init.launch().exited()).toBe(2);
  expect(readFileSync(join(init.dir, "mailbell.toml"), "utf8")).toBe(written);
  await reportOf(cli(["doctor"], { beside: init }), 0);
});
