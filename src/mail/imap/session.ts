import type { ImapFlow, ListResponse } from "imapflow";

export interface OpenFolder {
  readonly client: ImapFlow;
  readonly path: string;
  readonly uidValidity: string;
}

/** A mailbox's connections for commands. */
export interface ImapSession {
  readonly mailbox: string;
  folders(): Promise<readonly ListResponse[]>;
  /** For what needs no folder selected, and may create one. */
  use<T>(work: (client: ImapFlow) => Promise<T>): Promise<T>;
  /** Runs `work` with the folder selected and up to date. Calls must not nest. */
  inFolder<T>(path: string, work: (folder: OpenFolder) => Promise<T>): Promise<T>;
}

export function isGmail(client: ImapFlow): boolean {
  return client.capabilities.has("X-GM-EXT-1");
}
