import { expect } from "vitest";
import { testOn } from "../world/fixtures.js";
import { quirkyImap } from "../world/quirky-imap.js";

const test = testOn("prosody");

test("star, archive, trash, spam, move, copy and undo do what they say", async ({ inbox, user }) => {
  await inbox.createFolder("Clients/Müller");
  for (const subject of ["A", "B", "C", "D"]) {
    await inbox.receive({ subject });
    await user.sees(`\n${subject}\n`);
  }

  expect(await user.asks("star 1 2")).toBe("Starred #1 and #2.");
  expect(await user.asks("unstar 2")).toBe("Unstarred #2.");
  expect(await user.asks("archive 1")).toBe("Archived #1.");
  expect(await user.asks("archive 1")).toBe('#1 was already in "Archive".');
  expect(await user.asks("read 1")).toBe("Marked #1 as read.");
  expect(await inbox.flagsOf("A", "Archive")).toEqual(["\\Flagged", "\\Seen"]);
  expect(await user.asks("trash 2")).toBe("Moved #2 to the trash.");
  expect(await user.asks("spam 3")).toBe("Moved #3 to spam.");
  expect(await user.asks("move 4 to müller.")).toBe('Moved #4 to "Clients/Müller".');
  const contents = () =>
    Promise.all(["INBOX", "Trash", "Junk", "Clients/Müller"].map((name) => inbox.subjectsIn(name)));
  expect(await contents()).toEqual([[], ["B"], ["C"], ["D"]]);

  expect(await user.asks("undo")).toBe('Moved #4 back to "INBOX".');
  await user.asks("undo");
  expect(await user.asks("copy 4 Clients/Müller")).toBe('Copied #4 to "Clients/Müller".');
  expect(await contents()).toEqual([["D", "C"], ["B"], [], ["D"]]);
  expect(await user.asks("move 4 Trahs")).toMatch(/no folder "Trahs"\. The nearest are: "Trash"/);
  expect(await user.asks("folders")).toMatch(/• INBOX \(2 unread\)\n.*• Clients\/Müller \(1 unread\)/s);
  expect(await user.asks("status")).toMatch(/2 unread, [\d.]+ kB of 1 GB used/);
  expect(user.unseen).toEqual([]);
});

test("read all spares mail that was not shown, and can be undone", async ({ inbox, user }) => {
  await inbox.receive({ subject: "Shown" });
  await user.sees("Shown");
  await inbox.append("INBOX", { subject: "Unshown" }, { flags: ["$Mailbell"] });
  expect(await user.asks("read all")).toMatch(/^Marked 1 mail as read\.\n1 mail not shown here yet/);
  expect(await inbox.flagsOf("Unshown")).not.toContain("\\Seen");
  expect(await user.asks("undo")).toBe("Marked 1 mail as unread again.");
  expect(await inbox.flagsOf("Shown")).toEqual([]);
});

test("a refused change is not reported as done", async ({ inbox, user }) => {
  await inbox.createFolder("Public");
  await inbox.append("Public", { subject: "Notice" });
  await inbox.withImap((imap) => imap.mailboxRename("Public", "Read-only"));
  await inbox.receive({ subject: "Own" });
  await user.sees("Own");
  await user.asks("search in:read-only");
  for (const command of ["read 2", "star 2", "trash 2", "move 1 read-only", "copy 1 read-only"]) {
    expect(await user.asks(command), command).toMatch(/^⚠️ [^\n]*$/);
  }
  expect(await Promise.all(["INBOX", "Trash"].map((name) => inbox.subjectsIn(name)))).toEqual([["Own"], []]);
  expect(await user.asks("undo")).toContain("nothing");
});

test("where COPY is refused, mail is appended with its flags and date", async ({
  world,
  config,
  startBot,
  inbox,
  admin,
  botJid,
}) => {
  config.mailbox[0].url = await quirkyImap(
    world,
    (command) => /^UID (COPY|MOVE)/.test(command) && "NO Not across stores",
  );
  const date = new Date("2026-03-01T10:00:00Z");
  await inbox.append("INBOX", { subject: "Old" }, { date, flags: ["\\Flagged"] });
  await inbox.append("INBOX", { subject: "Somebody's" }, { flags: ["\\Deleted"] });
  await startBot();
  const user = admin.chatWith(botJid);
  await user.sees("Watching");
  await user.asks("inbox");
  expect(await user.asks("archive 1")).toBe("Archived #1.");
  const archived = await inbox.withImap(async (imap) => {
    await imap.mailboxOpen("Archive");
    return imap.fetchOne("1", { flags: true, internalDate: true });
  });
  expect(archived).toMatchObject({ internalDate: date });
  expect(await inbox.flagsOf("Old", "Archive")).toEqual(["\\Flagged"]);
  expect(await inbox.subjectsIn("INBOX")).toEqual(["Somebody's"]);
});

test("a snoozed mail comes back, even after a restart", async ({ inbox, user, bot }) => {
  await inbox.receive({ subject: "Later" });
  await user.sees("Later");
  expect(await user.asks("snooze 1 whenever")).toContain("Until when?");
  expect(await user.asks("snooze 1 2 s")).toMatch(/^Snoozed #1 until/);
  await bot.restart();
  await user.sees(/#1 .*\nLater\n.*Back from snooze/s);
});
