import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { HOST, localPart, PASSWORD } from "./names.js";
import type { World } from "./world.js";

const FILES = new URL("../../node_modules/converse.js/dist/", import.meta.url);
const TYPES = new Map(
  Object.entries({
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".wasm": "application/wasm",
  }),
);

/** Serves the Converse web client, logged in to an ejabberd account and a room. Returns its URL. */
export async function serveConverse(
  world: World,
  jid: string,
  room: string,
  more: object = {},
): Promise<string> {
  const settings = {
    websocket_url: `ws://${HOST}:${world.ports.api}/ws`,
    discover_connection_methods: false,
    assets_path: "/dist/",
    view_mode: "fullscreen",
    auto_login: true,
    jid,
    password: PASSWORD,
    nickname: localPart(jid),
    auto_join_rooms: [room],
    allow_muc_invitations: false,
    show_desktop_notifications: false,
    ...more,
  };
  const page = `<!doctype html><meta charset="utf-8"><title>Mailbell demo</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="/dist/converse.min.css">
<body class="converse-fullscreen"><script type="module">
import "/dist/converse.min.js";
converse.initialize(${JSON.stringify(settings)});
</script>`;
  const server = createServer((request, response) => {
    // URL resolves any "..", so the path stays below /dist/.
    const { pathname } = new URL(request.url ?? "/", "http://host");
    if (pathname === "/") return void response.writeHead(200, { "content-type": "text/html" }).end(page);
    // Converse asks for its WebAssembly beside the page.
    readFile(new URL(`./${pathname.replace(/^\/(?:dist\/)?/, "")}`, FILES)).then(
      (content) =>
        response
          .writeHead(200, { "content-type": TYPES.get(extname(pathname)) ?? "application/octet-stream" })
          .end(content),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, HOST).unref(), "listening");
  return `http://${HOST}:${(server.address() as AddressInfo).port}/`;
}
