import type { ImapFlow, ListResponse } from "imapflow";

export interface OpenFolder {
  readonly client: ImapFlow;
  readonly path: string;
  readonly uidValidity: string;
}

/** A mailbox's connection for commands. It connects on demand and runs one piece of work at a time. */
export interface ImapSession {
  readonly mailbox: string;
  folders(): Promise<readonly ListResponse[]>;
  /** Runs `work` with the folder selected and up to date. Calls must not nest. */
  inFolder<T>(path: string, work: (folder: OpenFolder) => Promise<T>): Promise<T>;
}
