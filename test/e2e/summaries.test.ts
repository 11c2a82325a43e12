import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { file, fragments, mail, multipart, part } from "../message/mime.js";
import { testOn } from "../world/fixtures.js";

const test = testOn("prosody");
const SAMPLES = fileURLToPath(new URL("../../../shared/mail", import.meta.url));
const ENTRY = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

test("a mail in pieces is announced once, whole or with what is missing", async ({
  config,
  startBot,
  inbox,
  admin,
  botJid,
}) => {
  const whole = mail(multipart("mixed", part("text/plain", "The plans."), file("plans.pdf", 9000)), "Plans");
  const [first, second, third] = fragments(whole, 3) as [Buffer, Buffer, Buffer];
  const bot = await startBot();
  const user = admin.chatWith(botJid);
  await inbox.receive(third, first, { subject: "Between" });
  await user.sees(/#1 .*Between/s);
  await bot.restart();
  await inbox.receive(second);
  await user.sees(/#2 .*\nPlans\n> The plans\.\n📎 plans\.pdf \(9 kB\)$/);
  expect(await user.asks("show 2")).toContain("> The plans.");
  await user.asks("read 2");
  expect(await inbox.flagsOf("Piece 3")).toEqual(["\\Seen"]);

  config.fragment_wait = 0.1;
  await bot.restart();
  await inbox.receive(fragments(whole, 3, "other@example.org").slice(2));
  await user.sees(/#3 .*Missing: parts 1, 2 of 3/s);
  expect(user.unseen).toEqual([expect.stringContaining("Watching")]);
});

testOn("prosody", { idle: false }).skipIf(!existsSync(SAMPLES))(
  "each public sample is announced as `preview` prints it",
  async ({ config, startBot, inbox, admin, botJid }) => {
    const files = readdirSync(SAMPLES, { recursive: true, encoding: "utf8" }).filter((name) =>
      name.endsWith(".eml"),
    );
    const output = execFileSync(process.execPath, [ENTRY, "preview", "--json", ...files], {
      cwd: SAMPLES,
      env: { TZ: "UTC" },
      encoding: "utf8",
      maxBuffer: 1e8,
    });
    Object.assign(config.mailbox[0], { name: "preview", rooms: [], poll_interval: 0.01 });
    await startBot(config, { env: { TZ: "UTC" } });
    const user = admin.chatWith(botJid);
    await user.sees("Watching");

    const seen = new Set<string>();
    await inbox.withImap(async (imap) => {
      for (const preview of output
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line))) {
        // A server is handed a mail without its mbox separator, and adds a trace that tells twins apart.
        const text = readFileSync(join(SAMPLES, preview.file), "latin1").replace(/^From (?! *:).*\r?\n/, "");
        await imap.append("INBOX", Buffer.from(`Received: by ${seen.size}\r\n${text}`, "latin1"));
        seen.add(preview.file);
        if (preview.fragment && !preview.joined) continue;
        expect((await user.sees("📧")).replace(/#\d+/, "#1"), preview.file).toBe(preview.notification);
      }
    });
    expect(seen.size).toBe(files.length);
  },
);
