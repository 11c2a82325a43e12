import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { clearScreenDown, createInterface, cursorTo, moveCursor } from "node:readline";
import { HOST, PASSWORD } from "../../test/world/names.js";
import type { World } from "../../test/world/world.js";
import { laterMails } from "./mails.js";
import { aside, botSays, yourPrompt } from "./screen.js";
import type { Stage } from "./stage.js";

export function ownClientLogin(world: World, { you, chat, room }: Stage): string {
  const { fingerprint256 } = new X509Certificate(readFileSync(world.sandbox.path("server.pem")));
  return `While the demo runs, your own XMPP client on this machine can join in:
  Account   ${you.jid}
  Password  ${PASSWORD}
  Server    ${HOST}, port ${world.ports.xmpp} (STARTTLS) or ${world.ports.xmpps} (direct TLS)
  Talk to   ${chat.peer}, or in the room ${room} (!help)
  Trust     Accept the certificate whose SHA-256 starts ${fingerprint256.slice(0, 23)},
            or start the client with the throw-away CA:
            SSL_CERT_FILE=${world.ca} gajim
`;
}

function* endlessly<T>(items: T[]): Generator<T, never> {
  while (true) yield* items;
}

/** Chats until /quit, Ctrl-C or Ctrl-D. */
export async function chatInTerminal({ inbox, you, chat }: Stage): Promise<void> {
  console.log(aside("Try: inbox · search from:northwind · show 2 · read 1 · status · help"));
  console.log(aside("/mail delivers another mail. /quit or Ctrl-C ends the demo.\n"));

  const terminal = createInterface({ input: process.stdin, output: process.stdout, prompt: yourPrompt });
  const showAboveInput = (text: string): void => {
    moveCursor(process.stdout, 0, -terminal.getCursorPos().rows);
    cursorTo(process.stdout, 0);
    clearScreenDown(process.stdout);
    // readline moves up by as many rows as the input had before it redraws.
    console.log(text + "\n".repeat(terminal.getCursorPos().rows));
    terminal.prompt(true);
  };
  let shown = chat.messages.length;
  const showNews = (): void => {
    for (const { body } of chat.messages.slice(shown)) showAboveInput(botSays(body));
    shown = chat.messages.length;
  };
  you.on("message", showNews);

  const mails = endlessly(laterMails);
  try {
    terminal.prompt();
    for await (const line of terminal) {
      const text = line.replace(/\p{Cc}/gu, " ").trim();
      if (/^\/?(quit|exit)$/i.test(text)) break;
      showAboveInput("");
      if (text.toLowerCase() === "/mail") await inbox.receive(mails.next().value);
      else if (text !== "") await chat.say(text);
    }
  } finally {
    you.off("message", showNews);
    terminal.close();
  }
}
