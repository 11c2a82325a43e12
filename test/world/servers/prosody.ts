import { readFileSync } from "node:fs";
import { DOMAIN, HOST, ROOM_SERVICE } from "../names.js";
import { mechanismsToDisable } from "../options.js";
import { isListening, type Launch, type Site, XmppServer } from "./server.js";

const STOCK_MODULES =
  "disco roster saslauth blocklist bookmarks carbons vcard4 vcard_legacy pep private smacks ping".split(" ");

function luaList(items: (string | false)[]): string {
  const quoted = items.filter(Boolean).map((item) => JSON.stringify(item));
  return `{ ${quoted.join(", ")} }`;
}

// Debian's configuration, except that: mod_token_auth adds OAuth; rooms, the archive, uploads and direct TLS
// are on; the rate limit is optional; there is no federation, registration or admin shell.
function configuration({ sandbox, ports, settings }: Site): string {
  const { archive, shaped, xmppStarttls } = settings;
  const modules = [
    ...STOCK_MODULES,
    "token_auth",
    xmppStarttls && "tls",
    archive && "mam",
    shaped && "limits",
  ];
  return `
data_path = "${sandbox.folder("prosody")}"
certificates = "${sandbox.folder("prosody/certs")}"
plugin_paths = { "${sandbox.path("plugins")}" }
log = { info = "${sandbox.path("prosody.log")}" }
interfaces = { "${HOST}" }
c2s_ports = { ${ports.xmpp} }
c2s_direct_tls_ports = { ${ports.xmpps} }
s2s_ports = {}
http_ports = {}
https_ports = { ${ports.https} }
https_interfaces = { "${HOST}" }
ssl = { certificate = "${sandbox.path("server.pem")}", key = "${sandbox.path("server.key")}" }
modules_enabled = ${luaList(modules)}
modules_disabled = { "s2s", "s2s_auth_certs" }
limits = { c2s = { rate = "10kb/s" } }
authentication = "internal_hashed"
disable_sasl_mechanisms = ${luaList(mechanismsToDisable(settings))}
c2s_require_encryption = ${xmppStarttls}
allow_unencrypted_plain_auth = ${!xmppStarttls}
tokeninfo_url = "http://${HOST}:${ports.issuer}/tokeninfo?access_token="

VirtualHost "${DOMAIN}"
Component "${ROOM_SERVICE}" "muc"
  muc_tombstones = ${settings.tombstones}
  modules_enabled = ${luaList([archive && "muc_mam"])}
Component "upload.${DOMAIN}" "http_file_share"
  enabled = ${settings.uploads}
  http_file_share_size_limit = 3000000
  http_host = "${HOST}"
  http_external_url = "https://${HOST}:${ports.https}/"
`;
}

export class Prosody extends XmppServer {
  readonly name = "prosody";

  // Writing the account's file is far quicker than prosodyctl; Prosody hashes the password at first use.
  async addUser(name: string, password: string): Promise<void> {
    const file = Buffer.from(name)
      .toString("latin1")
      .replace(/[^a-z0-9]/gi, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
    const account = `return { password = ${JSON.stringify(password)} };`;
    this.site.sandbox.write(`prosody/${DOMAIN}/accounts/${file}.dat`, account);
  }

  protected configure(): Launch {
    const { sandbox } = this.site;
    const plugin = readFileSync(new URL("mod_token_auth.lua", import.meta.url), "utf8");
    sandbox.write("plugins/mod_token_auth.lua", plugin);
    const file = sandbox.write("prosody.cfg.lua", configuration(this.site));
    return { command: "prosody", args: ["-F", "--config", file] };
  }

  protected isReady(): Promise<boolean> {
    return isListening(this.site.ports.xmpp);
  }
}
