// One contract for every source, as far as each declares.
import { randomBytes } from "node:crypto";
import { describe, expect } from "vitest";
import { testOn } from "../world/fixtures.js";
import { FEED_ENTRIES, Refused } from "../world/gmail/resources.js";
import { gmailStandIn } from "../world/gmail/server.js";

const test = testOn("prosody");
const numbered = (word, count) =>
  Array.from({ length: count }, (_, index) => ({ subject: `${word} ${index + 1}.` }));

async function useSource(scheme, { world, config, inbox }) {
  const gmail = scheme.startsWith("gmail") ? await gmailStandIn(world, inbox.address) : undefined;
  Object.assign(config.mailbox[0], {
    rooms: [],
    poll_interval: 0.3,
    url: gmail ? `${scheme}://${gmail.host}` : world.urls[scheme],
  });
  if (scheme === "pop3") Object.assign(config.mailbox[0], { oauth: undefined, password: inbox.password });
  return { gmail, source: gmail?.account ?? inbox };
}

describe.each([
  ["imaps", ["read", "search", "flags", "folders", "threads", "send"]],
  ["gmail", ["read", "search", "flags", "folders", "threads", "send"]],
  ["pop3s", ["read", "send"]],
  ["pop3", ["read", "send"]],
  ["gmail-feed", []],
])("%s://", (scheme, abilities) => {
  test("keeps the contract", async ({ world, config, inbox, startBot, cli, admin, botJid }) => {
    const { gmail, source } = await useSource(scheme, { world, config, inbox });
    await source.receive({ subject: "Old" });
    const bot = await startBot({ ...config, rule: [{ match: "from:noise in:inbox", action: "ignore" }] });
    const [user, doctor] = [admin.chatWith(botJid), cli(["doctor"], { beside: bot })];
    await user.sees("has 1 unread mail.");

    const content = randomBytes(1_200_000);
    const mail = {
      from: "Jürgen <j@east.example>",
      subject: "Größe & <co>",
      text: "First\n.\n.dot",
      messageId: "<first@east.example>",
    };
    await source.receive(
      { from: "noise@east.example", subject: "Noise" },
      { ...mail, attachments: [{ filename: "plan.bin", content }] },
    );
    const notice = await user.sees("Größe");
    expect(notice).toMatch(/^📧 #1 Jürgen <j@east.example> · support\nGröße & <co>\n> First/);
    if (abilities.includes("read")) expect(notice).toMatch(/📎 plan.bin \((about )?1.2 MB\)$/);
    expect(
      gmail?.requests.filter((request) => /attachments|format=raw/.test(request)).length ?? 0,
    ).toBeLessThan(2);
    expect(await user.asks("inbox")).toMatch(/^📥 3 unread mails\n#1 /);

    const checks = {
      read: ["show 1", /> First\n> \.\n> \.dot/],
      search: ["search from:j@east has:attachment", /1 mail found\n#1 /],
      flags: ["read 1", /^Marked #1 as read/],
      folders: ["archive 1", /^Archived #1/],
      threads: ["thread 1", /1 mail, oldest first/],
      send: ["reply 1 Thanks", /Draft from/],
    };
    for (const [ability, [command, expected]] of Object.entries(checks)) {
      expect(await user.asks(command)).toMatch(
        abilities.includes(ability) ? expected : /(POP3|Gmail's feed) .* That needs/,
      );
    }
    if (abilities.includes("read"))
      expect((await world.download(await user.asks("files 1"))).equals(content)).toBe(true);
    if (abilities.includes("send")) expect(await user.asks("send")).toBe("📤 Sent to j@east.example.");
    expect(await doctor.exited()).toBe(0);

    await source.receive(numbered("Missed", 9));
    await user.sees("Missed 1.");
    await bot.kill();
    await source.receive(numbered("Later", 9));
    await bot.launch().ready();
    await user.sees("Later 9.");
    await source.receive({ subject: "End" });
    await user.sees("End");
    const posted = user.messages.flatMap(({ body }) => body.match(/(?:Missed|Later) \d\./g) ?? []);
    expect(posted).toEqual([...numbered("Missed", 9), ...numbered("Later", 9)].map(({ subject }) => subject));
    expect(user.messages.filter(({ body }) => /^📧.*\n(Old|Noise)/.test(body))).toEqual([]);
    if (scheme.startsWith("pop"))
      expect([await inbox.flagsOf(mail.subject), (await inbox.subjectsIn("INBOX")).length]).toEqual([[], 22]);
  });
});

test("gmail:// outlasts expired history, throttling and a lapsed token, and moves by label", async ({
  world,
  config,
  inbox,
  startBot,
  admin,
  botJid,
}) => {
  const { gmail, source } = await useSource("gmail", { world, config, inbox });
  source.labels.push({ id: "Label_50", name: "Big Corp" });
  const bot = await startBot();
  const user = admin.chatWith(botJid);
  await source.receive({ subject: "Before", messageId: "<before@sender.example>" });
  await user.sees("Before");
  await bot.stop();
  await source.receive(numbered("Gap", 16));
  source.expireHistory();
  gmail.refusals.push(new Refused(429, "rateLimitExceeded"), new Refused(403, "userRateLimitExceeded"));
  await bot.launch().ready();
  await user.sees("Gap 16.");
  for (const token of world.issuer.accessTokensOf(inbox.address)) world.issuer.revoke(token);
  expect(user.messages.flatMap(({ body }) => body.match(/Before|Gap \d+\./g) ?? [])).toHaveLength(17);

  const labelsAfter = async (command) =>
    (await user.asks(command)) && source.called("Before")[0].labelIds.toSorted().join();
  expect(await user.asks("search gap")).toContain("16 mails found");
  expect(await user.asks("search nothing")).toBe("No mail matches that.");
  expect(await labelsAfter("move 1 big corp")).toBe("Label_50,UNREAD");
  expect(await user.asks("search in:big-corp")).toContain("1 mail found");
  expect(await labelsAfter("undo")).toBe("INBOX,UNREAD");
  expect(await labelsAfter("trash 1")).toBe("TRASH,UNREAD");
  expect(await labelsAfter("undo")).toBe("INBOX,UNREAD");
  expect(await user.asks("read all")).toBe("Marked 17 mails as read.");
  await user.asks("reply 1 Noted");
  gmail.refusals.push(
    new Refused(403, "insufficientPermissions"),
    new Refused(403, "insufficientPermissions"),
  );
  await user.sees('run "mailbell login support"');
  await user.sees("working again");
  await user.asks("send");
  expect(await user.asks("thread 1")).toContain("2 mails, oldest first");
});

test("gmail:// takes a reset connection in its stride", async ({ world, config, inbox, startBot }) => {
  const { gmail } = await useSource("gmail", { world, config, inbox });
  gmail.refusals.push("reset");
  const bot = await startBot();
  expect(gmail.refusals).toEqual([]);
  expect(bot.output).not.toContain("dropped the connection");
});

test("pop3s:// announces no old mail when the server renumbers it", async ({
  world,
  config,
  inbox,
  startBot,
  admin,
  botJid,
}) => {
  await useSource("pop3s", { world, config, inbox });
  // More than the bot remembers by content.
  await inbox.withImap(async (imap) => {
    for (const { subject } of numbered("Old", 55))
      await imap.append(
        "INBOX",
        `Received: by mx; 1 Jan 2020 10:00:00 +0000\r\nSubject: ${subject}\r\n\r\nText\r\n`,
      );
  });
  const bot = await startBot();
  const user = admin.chatWith(botJid);
  await inbox.receive({ subject: "Before" });
  await Promise.all([user.sees("Watching"), user.sees("Before")]);
  await bot.stop();
  await inbox.changeUidValidity();
  await inbox.receive({ subject: "After" });
  bot.launch();
  expect(await user.sees("After")).toMatch(/^📧 #2 /);
  expect(user.unseen).toEqual([]);
});

test("gmail-feed:// says how many more came than it lists", async ({
  world,
  config,
  inbox,
  startBot,
  admin,
  botJid,
}) => {
  const { source } = await useSource("gmail-feed", { world, config, inbox });
  const bot = await startBot();
  await bot.stop();
  await source.receive(numbered("Flood", FEED_ENTRIES + 5));
  await bot.launch().ready();
  const user = admin.chatWith(botJid);
  await Promise.all([user.sees("At least 5 more new mails"), user.sees("Flood 25.")]);
  expect(await user.asks("inbox")).toMatch(/25 unread mails.*lists only the newest 20/s);
});

testOn("prosody", { imapStarttls: false })(
  "pop3:// sends no credential without STLS",
  async ({ world, config, inbox, cli }) => {
    await useSource("pop3", { world, config, inbox });
    const doctor = cli(["doctor"], { config });
    expect(await doctor.exited()).toBe(1);
    expect(doctor.output).toContain("offers no STLS, so no credential was sent");
  },
);
