import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { HOST } from "../names.js";
import type { World } from "../world.js";
import { GmailAccount } from "./account.js";
import { answer, feedOf, Refused } from "./resources.js";

export interface GmailStandIn {
  /** What follows "gmail://" or "gmail-feed://". */
  host: string;
  account: GmailAccount;
  /** Each request, as in "GET messages?q=...". */
  requests: string[];
  /** The next requests are refused with these, one each. "reset" drops the connection instead. */
  refusals: (Refused | "reset")[];
}

/** Stands in for Gmail's REST API and its feed, for one account. */
export async function gmailStandIn(world: World, address: string): Promise<GmailStandIn> {
  const gmail: GmailStandIn = { host: "", account: new GmailAccount(address), requests: [], refusals: [] };
  async function serve(request: IncomingMessage): Promise<string> {
    const { pathname, searchParams, search } = new URL(request.url ?? "", "https://host");
    const route = `${pathname.startsWith("/upload/") ? "UPLOAD" : request.method} ${pathname.replace(/.*\/gmail\/v1\/users\/me\//, "")}`;
    const body = await buffer(request);
    gmail.requests.push(route + search);
    const token = request.headers.authorization?.replace("Bearer ", "") ?? "";
    if (!world.issuer.accessTokensOf(address).includes(token)) throw new Refused(401, "authError");
    const refusal = gmail.refusals.shift();
    if (refusal === "reset") request.socket.destroy();
    if (refusal) throw refusal;
    if (pathname === "/mail/feed/atom") return feedOf(gmail.account);
    return JSON.stringify(await answer(gmail.account, route, searchParams, body)) ?? "";
  }
  const [cert, key] = ["server.pem", "server.key"].map((name) => readFileSync(world.sandbox.path(name)));
  const server = createServer({ cert, key }, (request, response) => {
    serve(request).then(
      (text) => response.writeHead(text ? 200 : 204).end(text),
      ({ status = 400, message }) =>
        response
          .writeHead(status)
          .end(JSON.stringify({ error: { code: status, message, errors: [{ reason: message }] } })),
    );
  });
  await once(server.listen(0, HOST).unref(), "listening");
  gmail.host = `${HOST}:${(server.address() as AddressInfo).port}`;
  return gmail;
}
