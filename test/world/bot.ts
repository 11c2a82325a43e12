import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { stringify } from "smol-toml";
import type { BotConfig } from "./config.js";
import { unique } from "./names.js";
import type { Child } from "./sandbox.js";
import { Changes, matches, type Patience, type Pattern, tail } from "./waiting.js";
import type { World } from "./world.js";

export interface BotOptions {
  /** Written to mailbell.toml at each start. Leave it out to configure through `env`. */
  config?: BotConfig;
  /** Beside NODE_EXTRA_CA_CERTS, which it may override; nothing is inherited. */
  env?: Record<string, string>;
  /** By default ["run"]. */
  args?: string[];
  /** The script to run: by default $MAILBELL_ENTRY, else this project's build. */
  entry?: string;
  /** For Node itself. */
  nodeFlags?: string[];
  /** Run it on a pseudo-terminal. */
  terminal?: boolean;
}

/** A JSON log line; any other line is `{ msg: line }`. */
export type LogEntry = { msg?: string } & Record<string, unknown>;

interface Run {
  child: Child;
  lines: string[];
  /** `code` is null if a signal ended it. */
  exit?: { code: number | null };
}

const BUILT_ENTRY = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

function parseLine(line: string): LogEntry {
  try {
    return line.startsWith("{") ? JSON.parse(line) : { msg: line };
  } catch {
    return { msg: line };
  }
}

/** The built program, as a process in a folder of its own. */
export class Bot {
  /** Its working directory. */
  readonly dir: string;
  readonly #runs: Run[] = [];
  readonly #changes = new Changes();
  #typedAt = 0;

  constructor(
    private readonly world: World,
    readonly options: BotOptions,
  ) {
    this.dir = world.sandbox.folder(unique("bot"));
  }

  static async start(world: World, options: BotOptions): Promise<Bot> {
    const bot = new Bot(world, options).launch();
    await bot.ready();
    return bot;
  }

  get dataDir(): string {
    return resolve(this.dir, this.options.config?.data_dir ?? this.options.env?.MAILBELL_DATA_DIR ?? "data");
  }

  get pid(): number | undefined {
    return this.#runs.at(-1)?.child.pid;
  }

  /** Resident memory now, or at its peak. */
  memoryMb(field: "VmRSS" | "VmHWM"): number {
    const status = readFileSync(`/proc/${this.pid}/status`, "utf8");
    return Math.round(Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]) / 1024);
  }

  /** Processor time used so far. */
  get cpuSeconds(): number {
    const fields = readFileSync(`/proc/${this.pid}/stat`, "utf8").replace(/.*\) /, "").split(" ");
    return (Number(fields[11]) + Number(fields[12])) / 100;
  }

  /** With 0, every write to a file fails, as on a full disk. */
  limitFileSize(bytes: number | "unlimited"): void {
    execFileSync("prlimit", ["--pid", String(this.pid), `--fsize=${bytes}:`]);
  }

  /** Standard output and error of every run so far. */
  get output(): string {
    return this.#runs.flatMap((run) => run.lines).join("\n");
  }

  get logs(): LogEntry[] {
    return this.#runs.flatMap((run) => run.lines.map(parseLine));
  }

  /** Starts the process, and waits for nothing. */
  launch(): this {
    if (this.#runs.some((run) => !run.exit)) throw new Error("The bot is already running.");
    const { env, args = ["run"], entry = process.env.MAILBELL_ENTRY || BUILT_ENTRY } = this.options;
    this.#writeConfig();
    const command = [process.execPath, ...(this.options.nodeFlags ?? []), resolve(entry), ...args];
    const [program = "", ...rest] = this.options.terminal
      ? ["script", "-qefc", `stty cols 200 rows 50; exec '${command.join("' '")}'`, "/dev/null"]
      : command;
    const child = this.world.sandbox.spawn(program, rest, {
      cwd: this.dir,
      env: { HOME: this.dir, NODE_EXTRA_CA_CERTS: this.world.ca, ...env },
    });
    const run: Run = { child, lines: [] };
    this.#runs.push(run);
    for (const stream of [child.stdout, child.stderr]) {
      createInterface(stream).on("line", (line) => {
        run.lines.push(line);
        this.#changes.notify();
      });
    }
    child.once("close", (code) => {
      run.exit = { code };
      this.#changes.notify();
    });
    return this;
  }

  /** The same among the lines that have come since something was last typed. */
  loggedNext(pattern: Pattern): Promise<LogEntry> {
    return this.logged(pattern, undefined, this.#typedAt);
  }

  type(text: string): void {
    this.#typedAt = this.#latest().lines.length;
    this.#latest().child.stdin.write(text);
  }

  async ready(patience?: Patience): Promise<void> {
    await this.logged('"msg":"ready"', patience);
  }

  /** The first line of the latest run that matches; waits for it, unless the bot has exited. */
  logged(pattern: Pattern, patience?: Patience, from = 0): Promise<LogEntry> {
    const run = this.#latest();
    const explain = (): string => `The bot has not logged ${pattern}. Its output ends:\n${tail(this.output)}`;
    const find = (): LogEntry | undefined => {
      const line = run.lines.find((text, index) => index >= from && matches(text, pattern));
      if (line !== undefined) return parseLine(line);
      if (run.exit) throw new Error(`Exit code ${run.exit.code}. ${explain()}`);
      return undefined;
    };
    return this.#changes.until(find, explain, patience);
  }

  /** Waits for the exit code, which is null if a signal ended the process. */
  async exited(patience?: Patience): Promise<number | null> {
    const run = this.#latest();
    const explain = (): string => `The bot is still running. Its output ends:\n${tail(this.output)}`;
    return (await this.#changes.until(() => run.exit, explain, patience)).code;
  }

  stop(signal: NodeJS.Signals = "SIGTERM"): Promise<number | null> {
    this.#latest().child.kill(signal);
    return this.exited();
  }

  async kill(): Promise<void> {
    if (this.#runs.length > 0) await this.stop("SIGKILL");
  }

  /** Stops it if it runs, starts it on the same data with `options` as they are now, and waits until it is ready. */
  async restart(): Promise<void> {
    await this.stop();
    await this.launch().ready();
  }

  /** Has it take up `options.config` as that is now, and returns what it logs of that. */
  async reload(): Promise<string> {
    const from = this.#latest().lines.length;
    this.#writeConfig();
    this.signal("SIGHUP");
    return (await this.logged(/reloaded|old configuration/, undefined, from)).msg ?? "";
  }

  signal(name: NodeJS.Signals): void {
    this.#latest().child.kill(name);
  }

  #writeConfig(): void {
    const { config } = this.options;
    if (config) writeFileSync(join(this.dir, "mailbell.toml"), stringify(config), { mode: 0o600 });
  }

  #latest(): Run {
    const run = this.#runs.at(-1);
    if (!run) throw new Error("The bot was never launched.");
    return run;
  }
}
