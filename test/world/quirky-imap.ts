import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, connect } from "node:net";
import { createServer } from "node:tls";
import { HOST } from "./names.js";
import type { World } from "./world.js";

/** Sees each command of a connection, after those before it. An answer refuses it in the server's place. */
export type Quirk = (command: string, earlier: readonly string[]) => string | false | undefined;

/** Puts a provider's quirk in front of a server that speaks plain IMAP, by default Dovecot. Returns its URL. */
export async function quirkyImap(world: World, quirk: Quirk, port = world.ports.imap): Promise<string> {
  const [cert, key] = ["server.pem", "server.key"].map((name) => readFileSync(world.sandbox.path(name)));
  const listener = createServer({ cert, key, noDelay: true }, (client) => {
    const server = connect({ host: HOST, port, noDelay: true });
    const earlier: string[] = [];
    server.on("error", () => client.destroy()).pipe(client);
    client.on("error", () => {}).on("close", () => server.destroy());
    client.on("data", (data: Buffer) => {
      const [, tag, command] = /^([\dA-F]+) ([A-Z].*)/s.exec(data.toString()) ?? [];
      const answer = command && quirk(command, earlier);
      if (command) earlier.push(command);
      if (answer) client.write(`${tag} ${answer}\r\n`);
      else server.write(data);
    });
  });
  await once(listener.listen(0, HOST).unref(), "listening");
  return `imaps://${HOST}:${(listener.address() as AddressInfo).port}`;
}
