import { expect } from "vitest";
import { fill, initialsIn } from "../world/corpus.js";
import { testOn } from "../world/fixtures.js";
import { GMAIL_FOLDERS, gmailImap } from "../world/gmail-imap.js";
import { compose } from "../world/mail.js";
import { PASSWORD } from "../world/names.js";
import { quirkyImap } from "../world/quirky-imap.js";

const test = testOn("prosody");

test("Gmail: labels, its own search, and its meaning of archive and trash", async ({
  world,
  config,
  startBot,
  inbox,
  admin,
  botJid,
}) => {
  const commands: string[] = [];
  const { url, gmail } = await gmailImap(world, inbox.address, (command) => void commands.push(command));
  Object.assign(config.mailbox[0], {
    url,
    password: PASSWORD,
    oauth: undefined,
    folders: ["INBOX", "Kunden"],
  });
  await startBot();
  const user = admin.chatWith(botJid);
  const arrives = async (subject: string, ...labels: string[]) => {
    const raw = String(await compose({ subject }, inbox.address));
    for (const path of [GMAIL_FOLDERS.all, ...labels]) gmail.appendMessage(path, [], new Date(), raw);
    gmail.getMailbox(GMAIL_FOLDERS.all).messages.at(-1)?.["X-GM-LABELS"]?.push("\\Inbox");
    await user.sees(subject);
  };
  const countIn = (path: string) => gmail.getMailbox(path).messages.length;
  await user.sees("Watching");
  await arrives("Offer", "INBOX", "Kunden");
  await arrives("Lunch", "INBOX");
  await arrives("Junk", "INBOX");

  expect(await user.asks("trash 3")).toBe("Moved #3 to the trash.");
  expect([countIn("INBOX"), countIn(GMAIL_FOLDERS.trash)]).toEqual([2, 1]);
  expect(await user.asks("search subject:offer")).toMatch(/1 mail found\n#1 /);
  expect(commands.join()).toContain('X-GM-RAW "subject:\\"offer\\""');
  expect(await user.asks("archive 1")).toBe("Archived #1.");
  expect(gmail.getMailbox(GMAIL_FOLDERS.all).messages[0]?.["X-GM-LABELS"]).not.toContain("\\Inbox");
  expect(await user.asks("archive 2")).toBe("Archived #2.");
  expect(await user.asks("thread 1")).toContain("1 mail, oldest first");
  expect(commands.filter((command) => /EXPUNGE|CREATE/.test(command))).toEqual([]);
  expect(user.unseen).toEqual([]);
});

test("a server that refuses UTF-8 searches, wants ID first and allows few connections", async ({
  world,
  config,
  startBot,
  inbox,
  admin,
  botJid,
}) => {
  let idling = 0;
  const url = await quirkyImap(world, (command, earlier) => {
    if (command.startsWith("IDLE") && !earlier.some((each) => each.startsWith("IDLE"))) idling++;
    if (command.includes("CHARSET"))
      return "NO [BADCHARSET (US-ASCII)] The specified charset is not supported.";
    const sinceNamespace = earlier.slice(earlier.findIndex((each) => each.startsWith("NAMESPACE")));
    return (
      /^(SELECT|EXAMINE)/.test(command) &&
      !sinceNamespace.some((each) => each.startsWith("ID")) &&
      "NO SELECT Unsafe Login."
    );
  });
  Object.assign(config.mailbox[0], {
    url,
    folders: ["INBOX", "Junk", "Drafts"],
    max_connections: 3,
    poll_interval: 0.2,
  });
  await fill(inbox);
  await startBot();
  const user = admin.chatWith(botJid);
  await inbox.append("Drafts", { subject: "Polled" });
  await user.sees("Polled");
  expect(initialsIn(await user.asks("search größe"))).toBe("C");
  expect(initialsIn(await user.asks("search report -from:jürgen"))).toBe("BA");
  expect(idling).toBe(1);
});

testOn("prosody", { bareImap: true })(
  "a server with no extension at all erases nothing",
  async ({ inbox, user }) => {
    await inbox.append("INBOX", { subject: "Somebody's" }, { flags: ["\\Deleted"] });
    await inbox.receive({ subject: "Lunch?" });
    await user.sees("Lunch?");
    expect(await user.asks("archive 1")).toBe("Archived #1.");
    expect(await user.asks("read 1")).toBe("Marked #1 as read.");
    expect(await inbox.flagsOf("Lunch?", "Archive")).toEqual(["\\Seen"]);
    expect(await inbox.subjectsIn("INBOX")).toContain("Somebody's");
    expect(await user.asks("inbox")).toBe("No unread mail.");
  },
);
