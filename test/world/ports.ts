import { randomInt } from "node:crypto";
import { createServer, type Server } from "node:net";
import { HOST } from "./names.js";

/** `xmpp` and `imap` use STARTTLS; `xmpps` and `imaps` direct TLS; `https` and `api` are the XMPP server's. */
const NAMES = [
  "xmpp",
  "xmpps",
  "https",
  "api",
  "imap",
  "imaps",
  "lmtp",
  "issuer",
  "smtp",
  "smtps",
  "relay",
  "pop3",
  "pop3s",
  "postgres",
] as const;
export type Ports = Record<(typeof NAMES)[number], number>;

export interface PortLease {
  ports: Ports;
  release(): void;
}

// Below the range that the kernel hands to outgoing connections, which could take a stopped server's port.
const FIRST_PORT = 22_000;
const BLOCK_SIZE = 16;
const BLOCKS = 600;

function occupy(port: number): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once("error", () => resolve(undefined)).listen(port, HOST, () => resolve(server));
  });
}

async function isFree(port: number): Promise<boolean> {
  const server = await occupy(port);
  server?.close();
  return server !== undefined;
}

/** Takes a block of ports. Listening on its first is the lock, which holds across processes and dies with this one. */
export async function leasePorts(): Promise<PortLease> {
  for (let attempt = 0; attempt < BLOCKS; attempt++) {
    const first = FIRST_PORT + BLOCK_SIZE * randomInt(BLOCKS);
    const lock = await occupy(first);
    if (!lock) continue;
    const ports = Object.fromEntries(NAMES.map((name, index) => [name, first + 1 + index])) as Ports;
    const free = await Promise.all(Object.values(ports).map(isFree));
    if (free.every(Boolean)) return { ports, release: () => lock.close() };
    lock.close();
  }
  throw new Error(`Found no free ports on ${HOST} from ${FIRST_PORT} up.`);
}
