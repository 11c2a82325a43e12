import { type ChildProcessWithoutNullStreams, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export type Child = ChildProcessWithoutNullStreams;

interface SpawnOptions {
  env?: Record<string, string>;
  cwd?: string;
  /** Run as `Sandbox.account`, never as root. */
  unprivileged?: boolean;
}

interface Account {
  user: string;
  group: string;
  uid: number;
  gid: number;
}

const REAPER = fileURLToPath(new URL("reaper.sh", import.meta.url));
const isRoot = process.getuid?.() === 0;

function serverAccount(): Account {
  const user = isRoot ? "nobody" : userInfo().username;
  const id = (flag: string): string => execFileSync("id", [flag, user], { encoding: "utf8" }).trim();
  return { user, group: id("-gn"), uid: Number(id("-u")), gid: Number(id("-g")) };
}

export function isRunning(child: Child): boolean {
  return child.pid !== undefined && child.exitCode === null && child.signalCode === null;
}

/** A temporary folder and the processes that run in it. None of it outlives this process. */
export class Sandbox {
  readonly account = serverAccount();
  // Not $TMPDIR: `nobody` may have no way into it, and Dovecot's socket paths must be short.
  readonly dir = mkdtempSync("/tmp/mailbell-world-");
  readonly #reaper = spawn("/bin/sh", [REAPER, this.dir], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  readonly #reaped = once(this.#reaper, "exit");
  readonly #groups = new Set<number>();

  constructor() {
    this.handOver(this.dir);
  }

  path(...parts: string[]): string {
    return join(this.dir, ...parts);
  }

  /** Gives a file to the account that the servers run as. */
  handOver(path: string): void {
    if (isRoot) chownSync(path, this.account.uid, this.account.gid);
  }

  folder(name: string): string {
    const path = this.path(name);
    if (!existsSync(path)) {
      this.folder(dirname(name));
      mkdirSync(path);
      this.handOver(path);
    }
    return path;
  }

  write(name: string, text: string): string {
    const path = this.path(name);
    this.folder(dirname(name));
    writeFileSync(path, text);
    this.handOver(path);
    return path;
  }

  /** Starts a process in a group of its own, with none of this process's environment. */
  spawn(command: string, args: readonly string[], options: SpawnOptions = {}): Child {
    if (this.#reaper.stdin.writableEnded) throw new Error(`Cannot start ${command}: the world has stopped.`);
    const child = spawn(command, args, {
      cwd: options.cwd ?? this.dir,
      env: { PATH: "/usr/sbin:/usr/bin:/bin", HOME: this.dir, LANG: "C.UTF-8", ...options.env },
      detached: true,
      ...(options.unprivileged && isRoot && { uid: this.account.uid, gid: this.account.gid }),
    });
    const group = child.pid;
    if (group === undefined) {
      child.once("error", () => {});
      throw new Error(`Cannot start ${command}. If it is not installed, "npm test" installs it.`);
    }
    this.#groups.add(group);
    this.#tellReaper();
    child.once("exit", () => {
      killGroup(group);
      this.#groups.delete(group);
      this.#tellReaper();
    });
    return child;
  }

  async close(): Promise<void> {
    this.#reaper.stdin.end();
    await this.#reaped;
  }

  #tellReaper(): void {
    if (this.#reaper.stdin.writable) this.#reaper.stdin.write(`${[...this.#groups].join(" ")}\n`);
  }
}

function killGroup(group: number): void {
  try {
    process.kill(-group, "SIGKILL");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
  }
}
