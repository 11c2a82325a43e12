import { isatty } from "node:tty";
import { Bot } from "../bot/bot.js";
import { messageOf } from "../common/problem.js";
import { Queue } from "../common/queue.js";
import { secretsOf } from "../config/secrets.js";
import { createLog, Masker } from "./log.js";
import { configFrom } from "./options.js";

/** Nothing is lost by leaving sooner: the next start takes up whatever was cut short. */
const LONGEST_STOP_MS = 4_000;

/** Runs the bot until SIGTERM or SIGINT, and returns the exit code. SIGHUP reloads the configuration. */
export async function run(options: { config?: string; debug?: boolean }): Promise<number> {
  const config = await configFrom(options);
  const masker = new Masker().add(secretsOf(config));
  const log = await createLog(options.debug ? "debug" : config.log_level, masker);
  // Whatever else the bot writes, such as SQLite's journal, is private too.
  process.umask(0o077);

  const stopping = new AbortController();
  function stop(): void {
    log.info("stopping");
    stopping.abort();
    setTimeout(() => process.exit(0), LONGEST_STOP_MS);
  }
  process.once("SIGTERM", stop).once("SIGINT", stop);
  // Node's own report would print the whole error, and libraries hang tokens on theirs.
  process.on("unhandledRejection", (error) => log.error(`unexpected: ${messageOf(error)}`));
  process.on("uncaughtException", (error) => {
    log.fatal({ stack: error.stack }, messageOf(error));
    process.exit(1);
  });

  const [bot, reloads] = [new Bot(config, log), new Queue()];
  async function reload(): Promise<void> {
    const next = await configFrom(options);
    masker.add(secretsOf(next));
    await bot.reconfigure(next);
    if (!options.debug) log.level = next.log_level;
    log.info("reloaded");
  }
  const hadTerminal = isatty(1);
  process.on("SIGHUP", () => {
    // The same signal says that the terminal has been closed.
    if (hadTerminal && !isatty(1)) return stop();
    reloads
      .run(reload)
      .catch((error: unknown) => log.error(`The old configuration is kept. ${messageOf(error)}`));
  });

  await bot.run(stopping.signal);
  log.info("stopped");
  return 0;
}
