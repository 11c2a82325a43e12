import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { test as base, describe, expect } from "vitest";
import { releaseShards, takeTurns } from "../../src/store/leases.js";
import { saveCursor } from "../../src/store/mails.js";
import { Store } from "../../src/store/store.js";
import { storeSuite } from "../store/suite.js";
import { mailboxConfig } from "../world/config.js";
import { testOn } from "../world/fixtures.js";
import { unique } from "../world/names.js";
import { Device, isEncrypted } from "../world/people/device.js";
import { eventually } from "../world/waiting.js";
import { World } from "../world/world.js";

const withDatabase = base.extend({
  world: [
    async ({ task: _ }, use) => {
      const world = await World.start({ xmpp: null });
      await use(world);
      await world.stop();
    },
    { scope: "file" },
  ],
  place: async ({ world }, use) =>
    use({ data_dir: world.sandbox.path("none"), database_url: await world.postgres.newDatabase() }),
  store: async ({ place }, use) => {
    const store = await Store.open(place);
    await use(store);
    await store.close();
  },
});

describe("the store on PostgreSQL", () => {
  storeSuite(withDatabase);

  withDatabase("a database that cannot hold all text is refused", async ({ world, place }) => {
    await world.postgres.query(
      place.database_url,
      "create database latin encoding 'LATIN1' locale 'C' template template0",
    );
    await expect(
      Store.open({ ...place, database_url: place.database_url.replace(/\w+$/, "latin") }),
    ).rejects.toThrow(/encoding is LATIN1.*createdb -E UTF8/);
  });

  withDatabase(
    "turns are shared evenly, and one who has lost its session cannot write",
    async ({ world, place, store }) => {
      const [other, wanted] = [await Store.open(place), new Set([1, 2, 3, 4])];
      const turnsOf = (each) => each.transaction((tx) => takeTurns(tx, wanted));
      expect(await turnsOf(store)).toEqual({ holdsChat: true, shards: wanted, surplus: [] });
      expect(await turnsOf(other)).toEqual({ holdsChat: false, shards: new Set(), surplus: [] });
      const { surplus } = await turnsOf(store);
      await store.transaction((tx) => releaseShards(tx, surplus));
      expect((await turnsOf(other)).shards).toEqual(new Set([3, 4]));
      store.signal("changed", "support");
      expect(await once(other, "changed")).toEqual(["support"]);

      await world.postgres.query(
        place.database_url,
        "select pg_terminate_backend(pid, 5000) from pg_locks where locktype = 'advisory' and objid = 1",
      );
      expect(await turnsOf(other)).toEqual({ holdsChat: true, shards: wanted, surplus: [] });
      await expect(store.transaction((tx) => saveCursor(tx, "support", "INBOX", "1"))).rejects.toThrow(
        "database server",
      );
      await other.close();
    },
  );
});

testOn("prosody", { postgres: true, ownWorld: true })(
  "processes share the work, and take over from one that is paused or killed",
  async ({ world, config, startBot, admin, botJid }) => {
    const inboxes = ["a", "b", "c", "d"].map((name) => world.inbox(`${unique(name)}@example.org`));
    config.mailbox = inboxes.map((inbox, index) =>
      mailboxConfig(world, inbox, { name: `box${index}`, users: [admin.jid] }),
    );
    const [first, second] = [await startBot(), await startBot()];
    await second.logged('"mailboxes":2');
    const user = admin.chatWith(botJid);
    const round = async (word) => {
      for (const [index, inbox] of inboxes.entries()) await inbox.receive({ subject: `${word} ${index}.` });
      for (const index of inboxes.keys()) await user.sees(`${word} ${index}.`);
    };
    await round("Shared");
    await user.say("inbox");
    await user.sees("4 unread mails");

    first.signal("SIGSTOP");
    await round("Paused");
    first.signal("SIGCONT");
    await first.logged("Database: ");
    await world.postgres.restart();
    await round("Restarted");
    await second.kill();
    await round("Killed");
    const posted = user.messages.flatMap(({ body }) =>
      body.startsWith("📥") ? [] : (body.match(/\b[A-Z]\w+ed \d\./g) ?? []),
    );
    expect([posted.length, new Set(posted).size]).toEqual([16, 16]);
  },
);

testOn("prosody")(
  "a store goes to PostgreSQL and, by backup, home again, with its numbers and keys",
  async ({ world, config, startBot, cli, admin, botJid, inbox }) => {
    const phone = await Device.of(admin, botJid);
    const bot = await startBot();
    const user = admin.chatWith(botJid);
    const run = (...args) => cli(args, { beside: bot }).exited();
    await inbox.receive({ subject: "First" });
    await user.sees(/#1 .*\nFirst/);
    await bot.stop();
    expect(await run("backup", join(bot.dir, "one"))).toBe(0);

    Object.assign(config, { database_url: await world.postgres.newDatabase(), data_dir: "nowhere" });
    const copying = cli(["copy-store", "--from", join(bot.dir, "one")], { config });
    expect([await copying.exited(), copying.output]).toEqual([0, expect.stringContaining("Copied")]);
    await inbox.receive({ subject: "Second" });
    await bot.launch().ready();
    await user.sees(/#2 .*\nSecond/);
    expect(await run("copy-store", "--from", join(bot.dir, "one"))).toBe(1);
    await eventually(
      "all is posted",
      async () =>
        (await world.postgres.query(config.database_url, "select 1 from posts union select 1 from outbox"))
          .length === 0,
    );
    mkdirSync(join(bot.dir, "two"));
    expect(await run("backup", join(bot.dir, "two"))).toBe(0);

    Object.assign(config, { database_url: undefined, data_dir: "two" });
    await bot.restart();
    await phone.say(user, "read 1 2");
    expect(isEncrypted(await user.seesMessage("Marked #1 and #2 as read."))).toBe(true);
    expect(user.messages.filter(({ body }) => /First|Second|Watching/.test(body))).toHaveLength(3);
  },
);
