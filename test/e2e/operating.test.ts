import { expect } from "vitest";
import { mailboxConfig } from "../world/config.js";
import { testOn } from "../world/fixtures.js";
import { unique } from "../world/names.js";
import { eventually } from "../world/waiting.js";

testOn("prosody")(
  "health, metrics and reloading",
  async ({ world, config, links, startBot, admin, person, botJid, inbox }) => {
    config.http_listen = "127.0.0.1:0";
    const bot = await startBot();
    const { port } = (await bot.logged("serving health")).listening;
    const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
    const user = admin.chatWith(botJid);
    await inbox.receive({ subject: "Lunch?" });
    await user.sees("Lunch?");
    for (const command of ["read 1", "read 9", admin.jid]) await user.asks(command);
    const metrics = await (await get("/metrics")).text();
    for (const line of [
      'mailbell_connections{kind="mailbox",state="up"} 1',
      'mailbell_commands_total{command="read",outcome="done"} 1',
      'mailbell_commands_total{command="read",outcome="refused"} 1',
      'mailbell_outbox_messages{kind="held"} 0',
    ])
      expect(metrics).toContain(line);
    expect(metrics).toMatch(/^mailbell_delivery_seconds_count [12]$/m);
    expect(metrics).not.toMatch(/@|support/);

    const connections = () => [links.chat.connections, links.mail.connections];
    const [before, anna, sales] = [
      connections(),
      await person("anna"),
      world.inbox(`${unique("sales")}@example.org`),
    ];
    config.mailbox[0].users = [anna.jid];
    config.mailbox.push(mailboxConfig(world, sales, { name: "sales", users: [admin.jid] }));
    expect(await bot.reload()).toBe("reloaded");
    await Promise.all([user.sees("Watching sales"), anna.chatWith(botJid).sees("Watching support")]);
    expect(await user.asks("show 1")).toContain("There is no #1 here");
    config.max_burst = "many";
    expect(await bot.reload()).toMatch(/old configuration is kept.*max_burst/s);
    await inbox.receive({ subject: "Still here" });
    await anna.chatWith(botJid).sees("Still here");
    expect(connections()).toEqual(before);

    expect((await get("/readyz")).status).toBe(200);
    links.chat.setDown(true);
    await eventually("it is not ready", async () => (await get("/readyz")).status === 503);
    expect((await get("/healthz")).status).toBe(200);
    Object.assign(config, { max_burst: 5, xmpp: { ...config.xmpp, service: world.urls.xmpps } });
    await bot.reload();
    await eventually("it is ready", async () => (await get("/readyz")).status === 200);
    expect(links.mail.connections).toBe(before[1]);
  },
);
