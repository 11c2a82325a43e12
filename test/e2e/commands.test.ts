import { describe, expect } from "vitest";
import { servers, testOn } from "../world/fixtures.js";

describe.each(servers)("on %s", (server) => {
  testOn(server)(
    "read sets \\Seen on that mail only, directly and in a room",
    async ({ inbox, user, team }) => {
      for (const subject of ["One", "Two", "Three"]) await inbox.receive({ subject });
      await Promise.all([user.sees(/#3 .*Three/s), team.sees(/#3 .*Three/s)]);
      const seen = () =>
        Promise.all(
          ["One", "Two", "Three"].map(async (name) => (await inbox.flagsOf(name)).includes("\\Seen")),
        );

      expect(await user.asks("read 2")).toBe("Marked #2 as read.");
      expect(await seen()).toEqual([false, true, false]);
      await team.say("I will read 1 later");
      expect(await team.asks("mailbell: Mark #3 as read.")).toBe("Marked #3 as read.");
      expect(await team.asks("!unread 2")).toBe("Marked #2 as unread.");
      expect(await seen()).toEqual([false, false, true]);
    },
  );
});

const test = testOn("prosody");

test("inbox and more page through unread mail, newest first", async ({ inbox, startBot, admin, botJid }) => {
  await inbox.receive(Array.from({ length: 13 }, (_, index) => ({ subject: `Mail ${index + 1}` })));
  await inbox.setFlags("Mail 12", ["\\Seen"]);
  await startBot();
  const user = admin.chatWith(botJid);
  await user.sees("12 unread mails");
  expect(await user.asks("inbox")).toMatch(
    /^📥 12 unread mails, showing 1–10\n#1 .*Mail 13 .*\n#2 .*Mail 11 /,
  );
  expect(await user.asks("More.")).toMatch(/showing 11–12\n#11 .*Mail 2 .*\n#12 .*Mail 1 [^\n]*$/);
  expect(await user.asks("more")).toContain("There is no more");
  expect(await user.asks("read 1-3")).toBe("Marked #1, #2 and #3 as read.");
  expect(await user.asks("read all")).toBe("Marked 9 mails as read.");
  expect(await user.asks("inbox")).toBe("No unread mail.");
});

test("show gives the text, in pieces if need be, and leaves the mail unread", async ({ inbox, user }) => {
  await inbox.receive({ subject: "Novel", text: `${"A line of the story.\n".repeat(1500)}The end.` });
  await user.sees("Novel");
  expect(await user.asks("/show last")).toMatch(/^📧 #1 .*\nNovel\nTo: .*\nDate: .*\n> A line/);
  await user.sees('Say "more" for the rest');
  await user.say("more");
  await user.sees(/> The end\.$/);
  expect(await inbox.flagsOf("Novel")).toEqual([]);
});

test("mistakes get the cause and the next step", async ({ inbox, user }) => {
  await inbox.receive({ subject: "Lunch?" });
  await user.sees("Lunch?");
  expect(await user.asks("serach lunch")).toContain('Did you mean "search"?');
  expect(await user.asks("search (lunch")).toMatch(/\(/);
  expect(await user.asks("search form:sam")).toContain("from:");
  expect(await user.asks("read 7")).toContain("There is no #7 here; the highest number is #1");
  expect(await user.asks("read seven")).toContain("not a mail's number");
  const phoneRows = (await user.asks("help"))
    .split("\n")
    .reduce((sum, line) => sum + Math.ceil(line.length / 40), 0);
  expect(phoneRows).toBeLessThanOrEqual(20);
  expect(await user.asks("help read")).toContain("read all");
  await inbox.erase("Lunch?");
  expect(await user.asks("read 1")).toBe("#1 is no longer in the mailbox.");
});
