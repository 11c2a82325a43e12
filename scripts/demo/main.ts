import { constants } from "node:os";
import { serveConverse } from "../../test/world/converse.js";
import { HOST } from "../../test/world/names.js";
import { tail } from "../../test/world/waiting.js";
import { World } from "../../test/world/world.js";
import { chatInTerminal, ownClientLogin } from "./interactive.js";
import { aside } from "./screen.js";
import { playConversation, playOpening } from "./scripted.js";
import { setStage } from "./stage.js";

async function perform(world: World): Promise<number> {
  const stage = await setStage(world);
  console.log(ownClientLogin(world, stage));
  if (process.argv.includes("--web")) {
    console.log(`In a browser: ${await serveConverse(world, stage.you.jid, stage.room)}
To see uploads there, first open https://${HOST}:${world.ports.https}/ and accept its throw-away certificate.\n`);
  }
  const play = async (): Promise<void> => {
    await playOpening(stage);
    if (process.stdin.isTTY && process.stdout.isTTY) await chatInTerminal(stage);
    else if (process.argv.includes("--web")) await interrupted;
    else await playConversation(stage);
  };
  const botEnds = async (): Promise<never> => {
    await stage.bot.exited({ timeout: Number.POSITIVE_INFINITY });
    throw new Error(`The bot stopped. Its log ends:\n${tail(stage.bot.output)}`);
  };
  await Promise.race([play(), botEnds()]);
  return 0;
}

const interrupted = new Promise<number>((resolve) => {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, () => resolve(128 + constants.signals[signal]));
  }
});

console.log(aside("Starting ejabberd, Dovecot and Mailbell on this machine…\n"));
const starting = World.start({ xmpp: "ejabberd" });
const exitCode = await Promise.race([starting.then(perform), interrupted]).catch((error: Error) => {
  console.error(`\nThe demo failed. ${error.message}`);
  return 1;
});
// A world that failed to start has already cleaned up.
await (await starting.catch(() => undefined))?.stop();
console.log(aside("\nThe servers are stopped and their folder is removed."));
process.exit(exitCode);
