import type { ImapFlow, ListResponse } from "imapflow";
import type { Connector } from "./connector.js";
import { Lane } from "./lane.js";
import type { ImapSession, OpenFolder } from "./session.js";

const FOLDER_LIST_LIFE_MS = 1_000;

/**
 * Apart from the watchers' connections, so that a slow search never delays new mail. The main folder has a
 * connection to itself, as opening a large folder again can take a server longer than searching it.
 */
export class CommandSession implements ImapSession {
  readonly mailbox: string;
  readonly #mainPath: string | undefined;
  readonly #main: Lane;
  readonly #others: Lane;
  #listed: { readonly at: number; readonly folders: readonly ListResponse[] } | undefined;

  constructor(mailbox: string, connector: Connector, mainPath: string | undefined) {
    this.mailbox = mailbox;
    this.#mainPath = mainPath;
    this.#main = new Lane(connector);
    this.#others = new Lane(connector);
  }

  async folders(): Promise<readonly ListResponse[]> {
    if (!this.#listed || performance.now() - this.#listed.at > FOLDER_LIST_LIFE_MS) {
      const folders = await this.#main.use((client) => client.list());
      this.#listed = { at: performance.now(), folders };
    }
    return this.#listed.folders;
  }

  inFolder<T>(path: string, work: (folder: OpenFolder) => Promise<T>): Promise<T> {
    return (path === this.#mainPath ? this.#main : this.#others).inFolder(path, work);
  }

  use<T>(work: (client: ImapFlow) => Promise<T>): Promise<T> {
    this.#listed = undefined;
    return this.#main.use(work);
  }

  close(): void {
    this.#main.close();
    this.#others.close();
  }
}
