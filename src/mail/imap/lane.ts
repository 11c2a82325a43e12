import type { ImapFlow } from "imapflow";
import { Problem } from "../../common/problem.js";
import { Queue } from "../../common/queue.js";
import type { Connector } from "./connector.js";
import { hungUp, imapProblem } from "./errors.js";
import type { OpenFolder } from "./session.js";

/** Providers allow an account few connections, so an unused one is given back. */
const LINGER_MS = 2 * 60_000;
/** A search of message bodies is silent for as long as it takes. */
const SLOWEST_COMMAND_MS = 3 * 60_000;

/** One connection for commands. It connects on demand and runs one piece of work at a time. */
export class Lane {
  readonly #connector: Connector;
  readonly #queue = new Queue();
  #client: ImapFlow | undefined;
  #linger: NodeJS.Timeout | undefined;

  constructor(connector: Connector) {
    this.#connector = connector;
  }

  inFolder<T>(path: string, work: (folder: OpenFolder) => Promise<T>): Promise<T> {
    return this.use(async (client) => {
      const selected = client.mailbox && client.mailbox.path === path && client.mailbox;
      const { uidValidity } = selected || (await this.#connector.select(client, path, false));
      return work({ client, path, uidValidity: String(uidValidity) });
    });
  }

  close(): void {
    clearTimeout(this.#linger);
    this.#client?.close();
    this.#client = undefined;
  }

  use<T>(work: (client: ImapFlow) => Promise<T>): Promise<T> {
    return this.#queue.run(async () => {
      clearTimeout(this.#linger);
      const client = await this.#liveClient();
      try {
        return await work(client);
      } catch (error) {
        // imapflow reports a command cut short like a refused one.
        if (error instanceof Problem && !client.usable) throw hungUp(this.#connector.server);
        throw imapProblem(error, this.#connector.server);
      } finally {
        this.#linger = setTimeout(() => this.close(), LINGER_MS).unref();
      }
    });
  }

  async #liveClient(): Promise<ImapFlow> {
    if (this.#client) await this.#connector.ping(this.#client).catch(() => this.close());
    this.#client ??= await this.#connector.connect({
      disableAutoIdle: true,
      socketTimeout: SLOWEST_COMMAND_MS,
    });
    return this.#client;
  }
}
