// RFC 8252 §7.3: where the browser comes back to.
import { once } from "node:events";
import { createServer } from "node:http";
import { Problem } from "../common/problem.js";

const PAGE =
  "<!doctype html><title>Mailbell</title><p>Done. You can close this tab and go back to the terminal.";

export interface Redirect {
  readonly uri: string;
  /** The first address that comes with the right state, from the browser or pasted. */
  readonly arrived: Promise<URL>;
  /** False if the text is not this sign-in's address. */
  offer(text: string): boolean;
  close(): void;
}

export async function awaitRedirect(state: string, host: string, port: number): Promise<Redirect> {
  let [uri, resolve] = ["", (_url: URL): void => undefined];
  const arrived = new Promise<URL>((settle) => {
    resolve = settle;
  });
  const offer = (text: string): boolean => {
    const url = new URL(uri);
    url.search = /\?([^\s#"'>]*)/.exec(text)?.[1] ?? "";
    if (url.searchParams.get("state") !== state) return false;
    resolve(url);
    return true;
  };
  const server = createServer(({ url = "" }, response) => {
    const isOurs = offer(url);
    response.writeHead(isOurs ? 200 : 400, { "content-type": "text/html", connection: "close" });
    response.end(isOurs ? PAGE : "This is not the sign-in that Mailbell is waiting for.");
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch(() => {
    throw new Problem(`Port ${port} cannot be used. Choose another with --port.`);
  });
  const address = server.address();
  uri = `http://${host}:${typeof address === "object" ? address?.port : port}/`;
  return { uri, arrived, offer, close: () => void server.close() };
}
