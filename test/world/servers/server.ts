import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { HOST } from "../names.js";
import type { Settings } from "../options.js";
import type { Ports } from "../ports.js";
import { type Child, isRunning, type Sandbox } from "../sandbox.js";
import { eventually, matches, type Patience, type Pattern, tail } from "../waiting.js";

export interface Site {
  sandbox: Sandbox;
  ports: Ports;
  settings: Settings;
}

export interface Launch {
  command: string;
  args: string[];
  env?: Record<string, string>;
}

const START_MS = 90_000;
const GRACE_MS = 10_000;

export function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, HOST, () => {
      socket.destroy();
      resolve(true);
    }).on("error", () => resolve(false));
  });
}

/** A server process, which comes back on the same ports and data each time it is started. */
export abstract class Server {
  abstract readonly name: string;
  /** Awaited at the end of each start. */
  afterStart: () => Promise<unknown> = async () => {};
  protected readonly stopSignal: NodeJS.Signals = "SIGTERM";
  #child: Child | undefined;
  #output = "";

  constructor(protected readonly site: Site) {}

  /** Writes the configuration and says how to run it. */
  protected abstract configure(): Launch;
  protected abstract isReady(): Promise<boolean>;

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  async start(): Promise<void> {
    if (this.#child && isRunning(this.#child)) return;
    const { command, args, env } = this.configure();
    const child = this.site.sandbox.spawn(command, args, { env, unprivileged: true });
    this.#child = child;
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        this.#output += text;
      });
    }
    const isUp = (): Promise<boolean> => {
      if (!isRunning(child)) throw new Error(`${this.name} did not start:\n${tail(this.log())}`);
      return this.isReady();
    };
    await eventually(`${this.name} has started`, isUp, { timeout: START_MS });
    await this.afterStart();
  }

  async stop(): Promise<void> {
    const impatience = setTimeout(() => this.#child?.kill("SIGKILL"), GRACE_MS);
    await this.#end(this.stopSignal);
    clearTimeout(impatience);
  }

  /** As in a crash: the server may lose what it had not yet written, such as new accounts. */
  kill(): Promise<void> {
    return this.#end("SIGKILL");
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }

  log(): string {
    const file = this.site.sandbox.path(`${this.name}.log`);
    return this.#output + (existsSync(file) ? readFileSync(file, "utf8") : "");
  }

  /** Waits for the log to match, as servers write it a little after the event. */
  logged(pattern: Pattern, patience?: Patience): Promise<void> {
    return eventually(`${this.name} logs ${pattern}`, () => matches(this.log(), pattern), patience);
  }

  async #end(signal: NodeJS.Signals): Promise<void> {
    if (!this.#child || !isRunning(this.#child)) return;
    // "close" also waits for the server's own children, which hold its ports.
    const closed = once(this.#child, "close");
    this.#child.kill(signal);
    await closed;
  }
}

export abstract class XmppServer extends Server {
  abstract addUser(name: string, password: string): Promise<void>;
}
