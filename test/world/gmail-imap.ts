import { once } from "node:events";
import { createRequire } from "node:module";
import type { AddressInfo, Server } from "node:net";
import { HOST, PASSWORD } from "./names.js";
import { type Quirk, quirkyImap } from "./quirky-imap.js";
import type { World } from "./world.js";

interface Message {
  raw: string;
  "X-GM-LABELS"?: string[];
}

interface Hoodiecrow {
  server: Server;
  searchHandlers: Record<
    string,
    (connection: unknown, message: Message, sequence: number, argument: string) => boolean
  >;
  getMailbox(path: string): { messages: Message[] };
  appendMessage(path: string, flags: string[], date: Date, raw: string): void;
}

export const GMAIL_FOLDERS = { all: "[Gmail]/Alle Nachrichten", trash: "[Gmail]/Papierkorb" };

/** hoodiecrow, dressed as a German Gmail account. It has X-GM-MSGID and labels, but no X-GM-RAW or X-GM-THRID. */
export async function gmailImap(
  world: World,
  user: string,
  quirk: Quirk,
): Promise<{ url: string; gmail: Hoodiecrow }> {
  const folders = {
    "Alle Nachrichten": { "special-use": "\\All" },
    Papierkorb: { "special-use": "\\Trash" },
  };
  const gmail: Hoodiecrow = createRequire(import.meta.url)("hoodiecrow-imap")({
    plugins: [
      "ID",
      "IDLE",
      "NAMESPACE",
      "SPECIAL-USE",
      "MOVE",
      "UIDPLUS",
      "X-GM-EXT-1",
      (server: { registerCapability(name: string): void }) => server.registerCapability("X-GM-EXT-1"),
    ],
    users: { [user]: { password: PASSWORD } },
    storage: {
      INBOX: {},
      "": { separator: "/", folders: { Kunden: {}, "[Gmail]": { flags: ["\\Noselect"], folders } } },
    },
  });
  await once(gmail.server.listen(0, HOST).unref(), "listening");
  return { gmail, url: await quirkyImap(world, quirk, (gmail.server.address() as AddressInfo).port) };
}
