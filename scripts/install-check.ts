// `npm run test:install [-- pack|git]`: installs Mailbell into an empty folder, and has that copy do its job.
// The git install takes the last commit, not the working tree.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Bot } from "../test/world/bot.js";
import { botConfig } from "../test/world/config.js";
import { Sandbox } from "../test/world/sandbox.js";
import { World } from "../test/world/world.js";

const projectRoot = fileURLToPath(new URL("..", import.meta.url));

function npm(cwd: string, ...args: string[]): void {
  // Under `npm run`, these would tie the inner npm to this project.
  const { npm_config_local_prefix: _prefix, npm_package_json: _manifest, ...env } = process.env;
  execFileSync("npm", [...args, "--loglevel=warn"], { cwd, stdio: "inherit", env: { ...env, JOBS: "max" } });
}

/** Each gives what to pass to `npm install`. */
const sources: Record<string, (scratch: Sandbox) => string> = {
  pack(scratch) {
    const folder = scratch.folder("tarball");
    npm(projectRoot, "pack", "--pack-destination", folder);
    return join(folder, ...readdirSync(folder));
  },
  git: () => `git+${pathToFileURL(join(projectRoot, ".git"))}`,
};

async function checkItWorks(entry: string): Promise<void> {
  const world = await World.start({ xmpp: "ejabberd" });
  try {
    const [admin, botJid] = await Promise.all([world.person("admin"), world.addUser("mailbell")]);
    const inbox = world.inbox("support@example.org");
    const config = botConfig(world, { botJid, admin: admin.jid, inbox, rooms: [world.room("support")] });
    const bot = await Bot.start(world, { config, entry });
    const chat = admin.chatWith(botJid);
    await chat.sees("unread");

    await inbox.receive({ subject: "Lunch?" });
    await chat.sees(/#1 .*\nLunch\?/);
    assert.match(await chat.asks("read 1"), /#1/);
    assert.deepEqual(await inbox.flagsOf("Lunch?"), ["\\Seen"]);
    assert.equal(await bot.stop(), 0);
  } finally {
    await world.stop();
  }
}

const chosen = process.argv.slice(2);
for (const name of chosen.length > 0 ? chosen : Object.keys(sources)) {
  const source = sources[name];
  assert(source, `There is no source "${name}"; choose from ${Object.keys(sources).join(", ")}.`);
  const scratch = new Sandbox();
  try {
    console.log(`${name}: installing. Compiling SQLite, where needed, takes a few minutes.`);
    const folder = scratch.folder("installed");
    npm(folder, "install", "--prefix", folder, "--no-audit", "--no-fund", source(scratch));
    const binary = join(folder, "node_modules/.bin/mailbell");
    // As a shell would run it, which takes the #! line and the executable bit.
    assert.match(execFileSync(binary, ["--help"], { encoding: "utf8" }), /\brun\b/);
    await checkItWorks(binary);
    console.log(`${name}: "mailbell run" announced a mail and marked it read.`);
  } finally {
    await scratch.close();
  }
}
