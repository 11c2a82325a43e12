import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { HOST } from "./names.js";
import { Changes } from "./waiting.js";

export type Direction = "up" | "down";

interface Connection {
  sockets: [client: Socket, server: Socket];
  stalled: Set<Direction>;
}

/** A network between the bot and a server that can fail. TLS passes through it untouched. */
export class FaultyLink {
  /** Bytes passed on, and bytes swallowed by a stall. "up" is towards the server. */
  readonly passed = { up: 0, down: 0 };
  readonly swallowed = { up: 0, down: 0 };
  connections = 0;
  readonly #links = new Set<Connection>();
  readonly #changes = new Changes();
  readonly #listener = createServer({ noDelay: true }, (client) => this.#accept(client));
  #refusing = false;

  private constructor(private readonly target: URL) {}

  static async to(url: string): Promise<FaultyLink> {
    const proxy = new FaultyLink(new URL(url));
    await once(proxy.#listener.listen(0, HOST).unref(), "listening");
    return proxy;
  }

  get url(): string {
    return `${this.target.protocol}//${HOST}:${(this.#listener.address() as AddressInfo).port}`;
  }

  /** Resets the open connections. New ones work. */
  cut(): void {
    for (const { sockets } of this.#links) for (const socket of sockets) socket.destroy();
  }

  /** The open connections lose everything from now on, and neither end is told. New ones work. */
  stall(...directions: Direction[]): void {
    for (const link of this.#links)
      link.stalled = new Set(directions.length > 0 ? directions : ["up", "down"]);
  }

  /** What the server sends on the open connections is kept back until `work` is done. */
  async delayWhile(work: () => Promise<void>): Promise<void> {
    const clients = [...this.#links].map(({ sockets: [client] }) => client);
    for (const client of clients) client.cork();
    await work();
    for (const client of clients) client.uncork();
  }

  /** While down, it is as if the server were. */
  setDown(down: boolean): void {
    this.#refusing = down;
    if (down) this.cut();
  }

  async until(what: string, holds: () => boolean): Promise<void> {
    await this.#changes.until(
      () => holds() || undefined,
      () => `The proxy has not seen ${what}.`,
    );
  }

  close(): void {
    this.cut();
    this.#listener.close();
  }

  #accept(client: Socket): void {
    this.connections++;
    this.#changes.notify();
    if (this.#refusing) return void client.destroy();
    const server = connect({ host: HOST, port: Number(this.target.port), noDelay: true });
    const link: Connection = { sockets: [client, server], stalled: new Set() };
    this.#links.add(link);
    const relay = (from: Socket, to: Socket, direction: Direction): void => {
      from.on("error", () => {});
      from.on("data", (data) => {
        const lost = link.stalled.has(direction);
        (lost ? this.swallowed : this.passed)[direction] += data.length;
        if (!lost) to.write(data);
        this.#changes.notify();
      });
      from.on("close", () => {
        if (!link.stalled.has(direction)) to.end();
        if (to.destroyed) this.#links.delete(link);
      });
    };
    relay(client, server, "up");
    relay(server, client, "down");
  }
}
