import type { ImapFlow, ListResponse } from "imapflow";
import { Problem } from "../../common/problem.js";
import { Queue } from "../../common/queue.js";
import type { Connector } from "./connector.js";
import { hungUp, imapProblem } from "./errors.js";
import type { ImapSession, OpenFolder } from "./session.js";

/** Providers allow an account few connections, so an unused one is given back. */
const LINGER_MS = 2 * 60_000;
/** A search of message bodies is silent for as long as it takes. */
const SLOWEST_COMMAND_MS = 3 * 60_000;
const FOLDER_LIST_LIFE_MS = 1_000;

/** Apart from the watchers' connections, so that a slow search never delays new mail. */
export class CommandSession implements ImapSession {
  readonly mailbox: string;
  readonly #connector: Connector;
  readonly #queue = new Queue();
  #client: ImapFlow | undefined;
  #linger: NodeJS.Timeout | undefined;
  #listed: { readonly at: number; readonly folders: readonly ListResponse[] } | undefined;

  constructor(mailbox: string, connector: Connector) {
    this.mailbox = mailbox;
    this.#connector = connector;
  }

  async folders(): Promise<readonly ListResponse[]> {
    if (!this.#listed || performance.now() - this.#listed.at > FOLDER_LIST_LIFE_MS) {
      const folders = await this.#use((client) => client.list());
      this.#listed = { at: performance.now(), folders };
    }
    return this.#listed.folders;
  }

  inFolder<T>(path: string, work: (folder: OpenFolder) => Promise<T>): Promise<T> {
    return this.#use(async (client) => {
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

  #use<T>(work: (client: ImapFlow) => Promise<T>): Promise<T> {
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
