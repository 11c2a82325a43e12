import { describe, expect } from "vitest";
import { servers, testOn } from "../world/fixtures.js";
import { PATIENCE_MS } from "../world/waiting.js";

describe.each(servers)("on %s", (server) => {
  const test = testOn(server);

  const reusingAddresses = server === "prosody" ? testOn(server, { tombstones: false }) : test;

  reusingAddresses(
    "makes a destroyed room again, and posts what was owed",
    async ({ team, admin, room, inbox, botJid, expect }) => {
      await admin.destroyRoom(room);
      await inbox.receive({ subject: "Still there?" });
      await admin.chatWith(botJid).sees("Still there?");
      const joined = () => admin.affiliations(room).then(Object.keys, () => []);
      await expect.poll(joined, { timeout: PATIENCE_MS }).toContain(botJid);
      await admin.join(room, "admin", { history: 20 });
      await team.sees("Still there?");
    },
  );

  test("a room that refuses posts holds up nothing else", async ({
    user,
    team,
    admin,
    room,
    inbox,
    botJid,
  }) => {
    await admin.setAffiliation(room, botJid, "outcast");
    await inbox.receive({ subject: "Held" });
    await user.sees("Held");
    expect(await user.asks("status")).toMatch(/⚠️ Room .*1 mail waiting for/s);
    await admin.setAffiliation(room, botJid, "owner");
    await team.sees("Held");
  });
});

const test = testOn("prosody");

test("starts while both servers are down, and tells of an outage once", async ({
  links,
  config,
  newBot,
  admin,
  botJid,
  inbox,
}) => {
  links.chat.setDown(true);
  links.mail.setDown(true);
  const bot = newBot({ config: { ...config, outage_notice_after: 0.2 } }).launch();
  await links.chat.until("a second try", () => links.chat.connections > 1);
  links.chat.setDown(false);
  const user = admin.chatWith(botJid);
  await user.sees(/⚠️ Mailbox "support": the mail server/);
  await bot.restart();
  expect(await user.asks("status")).toMatch(/"support": down for/);
  links.mail.setDown(false);
  await user.sees('✅ Mailbox "support" is working again');
  await user.sees("Watching support");
  await inbox.receive({ subject: "Back" });
  await user.sees("Back");
  expect(user.unseen).toEqual([]);
});

test("tells the admins when a destroyed room's address stays blocked", async ({ user, admin, room }) => {
  await admin.destroyRoom(room);
  await user.sees("muc_tombstones = false");
});

test("a refused password is not hammered", async ({ links, config, startBot, admin, botJid }) => {
  Object.assign(config.mailbox[0], {
    password: "wrong-password",
    oauth: undefined,
    folders: ["INBOX", "Sent"],
  });
  await startBot();
  const user = admin.chatWith(botJid);
  await user.sees(/refused the password .* Correct the mailbox's password/);
  for (const command of ["inbox", "search x", "status"])
    expect(await user.asks(command)).toContain("refused");
  expect(links.mail.connections).toBe(1);
});
