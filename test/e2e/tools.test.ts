import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { simpleParser } from "mailparser";
import { expect } from "vitest";
import { testOn } from "../world/fixtures.js";
import { gmailStandIn } from "../world/gmail/server.js";

const test = testOn("prosody");
const mailOf = (subject, body = "Hello") =>
  `From: a@old.example\r\nDate: Tue, 3 Mar 2020 10:00:00 +0000\r\nMessage-ID: <same@old.example>\r\nSubject: ${subject}\r\n\r\n${body}\r\n`;
const MBOX = [mailOf("../../Twin", ">From here\r\n>>From there"), mailOf("../../Twin", "Other")]
  .map((mail) => `From a@old.example Wed Mar  4 10:00:00 2020\n${mail.replaceAll("\r", "")}\n`)
  .join("");

/** Runs a tool beside the bot, and gives its exit code and last line. */
const toolsOf =
  (cli, bot) =>
  async (args, passphrase = "") => {
    const tool = cli(args, { beside: bot, env: { MAILBELL_SEAL_PASSPHRASE: passphrase } });
    return `${await tool.exited()}: ${tool.output.split("\n").at(-1)}`;
  };

test("import and export lose nothing, double nothing and announce nothing", async ({
  bot,
  cli,
  user,
  inbox,
}) => {
  const run = toolsOf(cli, bot);
  const [mbox, eml, junk, out] = ["old.mbox", "one.eml", "junk.eml", "out"].map((name) =>
    join(bot.dir, name),
  );
  writeFileSync(mbox, MBOX);
  writeFileSync(eml, `\ufeffSubject: No id\nDate: Mon, 2 Mar 2020 09:00:00 +0100\n\nText\n`);
  writeFileSync(junk, "not a mail");
  expect(await run(["import", "support", mbox, "--dry-run"])).toBe(
    "0: Dry run, nothing was changed: 2 to import.",
  );
  expect(await run(["import", "support", eml, junk])).toBe("1: 1 imported, 1 failed.");
  expect(await run(["import", "support", mbox, eml, mbox])).toBe("0: 2 imported, 3 already there.");
  writeFileSync(eml, "Subject: Untidy\r\n\r\nA\0B\r\r\nC\r\n");
  expect(await run(["import", "support", eml, eml])).toBe("0: 1 imported, 1 already there.");
  expect(
    await run(["export", "support", "subject:id No", "larger:1", "--out", out, "--dry-run"]),
  ).not.toContain("to export");
  expect(await run(["export", "support", "subject:No id", "larger:1", "--out", out, "--dry-run"])).toContain(
    "1 to export",
  );
  await inbox.receive({
    subject: "New",
    attachments: ["../a.txt", "../a.txt"].map((filename, index) => ({ filename, content: `file ${index}` })),
  });
  await user.sees(/#1 .*\nNew/);
  expect(user.unseen).toEqual([]);

  const saved = () => readdirSync(out).map((name) => readFileSync(join(out, name), "utf8"));
  expect(await run(["export", "support", "after:2020-03-03", "before:2020-03-04", "--out", out])).toBe(
    "0: 2 exported.",
  );
  expect(saved().sort()).toEqual([
    mailOf("../../Twin", "From here\r\n>From there"),
    mailOf("../../Twin", "Other"),
  ]);
  expect(await run(["export", "support", "twin", "--out", out])).toBe("0: 2 already there.");
  expect(await run(["export", "support", "has:attachment", "--out", out, "--attachments"])).toBe(
    "0: 1 with files exported.",
  );
  expect(
    saved()
      .filter((text) => text.startsWith("file"))
      .sort(),
  ).toEqual(["file 0", "file 1"]);
});

test("a sealed mail opens with age, and unseal restores it byte for byte", async ({
  world,
  bot,
  cli,
  user,
  inbox,
}) => {
  const run = toolsOf(cli, bot);
  const contents = () =>
    inbox.withImap(async (imap) => {
      await imap.mailboxOpen("INBOX");
      return imap.fetchAll("1:*", { source: true, internalDate: true, flags: true });
    });
  await inbox.append(
    "INBOX",
    { subject: "Walrus" },
    { flags: ["\\Flagged"], date: new Date("2021-05-06T07:08:09Z") },
  );
  await user.sees("Walrus");
  const [original] = await contents();
  expect(await run(["seal", "support", "before:2022-01-01"], "horse")).toBe("0: 1 sealed.");
  expect(await run(["seal", "support", "before:2022-01-01", "--replace"], "horse")).toBe(
    "0: 1 sealed copies left as they are, 1 sealed and moved to the trash.",
  );
  const [sealed, other] = await contents();
  expect([other, sealed.source.includes("Walrus"), await inbox.subjectsIn("Trash")]).toEqual([
    undefined,
    false,
    ["Walrus"],
  ]);

  writeFileSync(join(bot.dir, "mail.eml.age"), (await simpleParser(sealed.source)).attachments[0].content);
  const age = world.sandbox.spawn(
    "script",
    ["-qefc", "age --decrypt -o opened.eml mail.eml.age", "/dev/null"],
    { cwd: bot.dir },
  );
  age.stdout.once("data", () => age.stdin.write("horse\n"));
  expect(await new Promise((resolve) => age.on("close", resolve))).toBe(0);
  expect(readFileSync(join(bot.dir, "opened.eml"))).toEqual(original.source);

  expect(await run(["unseal", "support", "--replace"], "wrong")).toBe("1: 1 failed.");
  expect(await inbox.subjectsIn("INBOX")).toEqual(["Sealed mail"]);
  expect(await run(["unseal", "support", "--replace"], "horse")).toBe("0: 1 restored.");
  expect(await contents()).toMatchObject([{ source: original.source, internalDate: original.internalDate }]);
  expect(await inbox.flagsOf("Walrus")).toContain("\\Flagged");
  expect(user.unseen).toEqual([]);
});

test("at Gmail, imported and sealed mail keeps its labels and is not announced", async ({
  world,
  config,
  inbox,
  startBot,
  cli,
  admin,
  botJid,
}) => {
  const { host, account } = await gmailStandIn(world, inbox.address);
  account.labels.push({ id: "Label_50", name: "Clients" });
  await account.add(Buffer.from(mailOf("Contract")), ["INBOX", "Label_50", "UNREAD"]);
  Object.assign(config.mailbox[0], { url: `gmail://${host}`, poll_interval: 0.3 });
  const bot = await startBot();
  const run = toolsOf(cli, bot);
  const mbox = join(bot.dir, "old.mbox");
  writeFileSync(mbox, MBOX);
  expect(await run(["import", "support", mbox, mbox])).toBe("0: 2 imported, 2 already there.");
  expect(account.called("../../Twin")[0].internalDate).toBe(Date.parse("2020-03-03T10:00Z"));
  expect(await run(["seal", "support", "contract"], "horse")).toBe("0: 1 sealed.");
  expect(account.called("Sealed mail")[0].labelIds).toEqual(
    expect.arrayContaining(["INBOX", "Label_50", "UNREAD"]),
  );
  await account.receive({ subject: "New" });
  await admin.chatWith(botJid).sees(/#1 .*\nNew/);
});
