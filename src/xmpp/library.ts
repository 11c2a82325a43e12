// What @xmpp/client has and its published types lack.
import type { EventEmitter } from "node:events";
import type { xml } from "@xmpp/client";

export type Element = ReturnType<typeof xml>;

export interface SaslMechanism {
  readonly name: string;
  readonly clientFirst: boolean;
  response(credentials: { username: string; password: string }): string;
  challenge(text: string): void;
}

declare module "@xmpp/client" {
  interface Client {
    saslFactory: { use(name: string, mechanism: new () => SaslMechanism): void };
    _onData(data: Buffer): void;
    _attachSocket(socket: EventEmitter): void;
  }
}

declare module "@xmpp/stream-management" {
  interface StreamManagement extends EventEmitter {
    timeout: number;
    requestAckInterval: number;
  }
}
