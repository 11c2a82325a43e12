import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import pg from "pg";
import { HOST, unique } from "../names.js";
import { type Launch, Server } from "./server.js";

function program(name: string): string {
  const newest = Math.max(...readdirSync("/usr/lib/postgresql").map(Number));
  return `/usr/lib/postgresql/${newest}/bin/${name}`;
}

/** Debian's PostgreSQL with its stock settings, except that it trusts loopback. It starts when first needed. */
export class Postgres extends Server {
  readonly name = "postgres";
  protected override readonly stopSignal = "SIGINT";
  #begun: Promise<void> | undefined;

  /** Returns the URL of a new, empty database. */
  async newDatabase(): Promise<string> {
    this.#begun ??= this.#initialise().then(() => this.start());
    await this.#begun;
    const name = unique("test").replace("-", "_");
    await this.query(this.#urlOf("postgres"), `create database ${name}`);
    return this.#urlOf(name);
  }

  async query(url: string, text: string): Promise<pg.QueryResultRow[]> {
    const client = new pg.Client(url).on("error", () => {});
    try {
      await client.connect();
      return (await client.query(text)).rows;
    } finally {
      await client.end();
    }
  }

  protected configure(): Launch {
    const { sandbox, ports } = this.site;
    rmSync(sandbox.path("postgres/postmaster.pid"), { force: true });
    // Shared memory in files goes with the sandbox, even after SIGKILL.
    const settings = ["-c", "dynamic_shared_memory_type=mmap", "-c", "unix_socket_directories="];
    return {
      command: program("postgres"),
      args: ["-D", sandbox.path("postgres"), "-h", HOST, "-p", String(ports.postgres), ...settings],
    };
  }

  protected isReady(): Promise<boolean> {
    return this.query(this.#urlOf("postgres"), "select 1").then(
      () => true,
      () => false,
    );
  }

  #urlOf(database: string): string {
    return `postgres://mailbell@${HOST}:${this.site.ports.postgres}/${database}`;
  }

  async #initialise(): Promise<void> {
    const { sandbox } = this.site;
    const args = ["-D", sandbox.path("postgres"), "-U", "mailbell", "--auth=trust", "--no-sync"];
    const [code] = await once(sandbox.spawn(program("initdb"), args, { unprivileged: true }), "exit");
    if (code !== 0) throw new Error(`initdb exited with ${code}.`);
  }
}
