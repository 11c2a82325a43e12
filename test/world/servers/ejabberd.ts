import { readdirSync } from "node:fs";
import { DOMAIN, HOST } from "../names.js";
import { mechanismsToDisable } from "../options.js";
import { type Launch, type Site, XmppServer } from "./server.js";

// Debian's configuration, except that: X-OAUTH2 is on, with tokens kept by the issuer and never cached;
// the archive and uploads are on; the rate limit is optional; there is no federation, and no mod_fail2ban
// or mod_pres_counter, as every test comes from one address; the admin API is open to loopback.
function configuration({ sandbox, ports, settings }: Site): object {
  const c2s = {
    ip: HOST,
    module: "ejabberd_c2s",
    backlog: 128,
    max_stanza_size: 262_144,
    shaper: settings.shaped ? "c2s_shaper" : "none",
  };
  const http = { ip: HOST, module: "ejabberd_http", backlog: 128 };
  return {
    hosts: [DOMAIN],
    loglevel: "info",
    log_rotate_size: "infinity",
    log_burst_limit_count: 100_000,
    certfiles: [sandbox.path("server.pem"), sandbox.path("server.key")],
    ca_file: sandbox.path("ca.pem"),
    acme: { auto: false },
    s2s_access: "none",
    auth_password_format: "scram",
    disable_sasl_mechanisms: mechanismsToDisable(settings),
    oauth_access: "all",
    oauth_db_type: "rest",
    oauth_use_cache: false,
    ext_api_url: `http://${HOST}:${ports.issuer}`,
    ext_api_path_oauth: "/ejabberd",
    listen: [
      { ...c2s, port: ports.xmpp, starttls_required: settings.xmppStarttls },
      { ...c2s, port: ports.xmpps, tls: true },
      {
        ...http,
        port: ports.https,
        tls: true,
        request_handlers: { "/upload": "mod_http_upload", "/oauth": "ejabberd_oauth" },
      },
      { ...http, port: ports.api, request_handlers: { "/api": "mod_http_api", "/ws": "ejabberd_http_ws" } },
    ],
    api_permissions: { tests: { from: ["mod_http_api"], who: { ip: `${HOST}/32` }, what: "*" } },
    access_rules: { local: { allow: "all" } },
    shaper: { normal: { rate: 3000, burst_size: 20_000 } },
    shaper_rules: { c2s_shaper: "normal", max_user_sessions: 10, max_user_offline_messages: 100 },
    modules: {
      mod_admin_extra: {},
      mod_avatar: {},
      mod_blocking: {},
      mod_caps: {},
      mod_carboncopy: {},
      mod_disco: {},
      mod_http_upload: {
        put_url: `https://${HOST}:${ports.https}/upload`,
        max_size: 3_000_000,
        docroot: sandbox.path("upload"),
      },
      ...(settings.archive && { mod_mam: { default: "always" } }),
      mod_last: {},
      mod_muc: { default_room_options: { mam: settings.archive } },
      mod_muc_admin: {},
      mod_offline: {},
      mod_ping: {},
      mod_privacy: {},
      mod_private: {},
      mod_pubsub: { access_createnode: "local", plugins: ["flat", "pep"] },
      mod_roster: { versioning: true },
      mod_stream_mgmt: { resend_on_timeout: "if_offline" },
      mod_vcard: { search: false },
      mod_vcard_xupdate: {},
    },
  };
}

/** Debian keeps ejabberd's code under /usr/lib/ARCHITECTURE. */
function libraryFolder(): string {
  const folder = readdirSync("/usr/lib")
    .filter((name) => name.includes("-linux-"))
    .map((name) => `/usr/lib/${name}`)
    .find((path) => readdirSync(path).some((name) => name.startsWith("ejabberd-")));
  if (!folder) throw new Error('ejabberd is not installed; "npm test" installs it.');
  return folder;
}

export class Ejabberd extends XmppServer {
  readonly name = "ejabberd";

  /** Where ejabberd's own password grant is. */
  get tokenUrl(): string {
    return `https://${HOST}:${this.site.ports.https}/oauth/token`;
  }

  /** An admin command, such as `api("get_room_options", { name, service })`. */
  async api(command: string, args: object = {}): Promise<unknown> {
    const response = await fetch(`http://${HOST}:${this.site.ports.api}/api/${command}`, {
      method: "POST",
      headers: { connection: "close" },
      body: JSON.stringify(args),
    });
    if (!response.ok) throw new Error(`ejabberd refused ${command}: ${await response.text()}`);
    return response.json();
  }

  async addUser(user: string, password: string): Promise<void> {
    const exists = (await this.api("check_account", { user, host: DOMAIN })) === 0;
    if (exists) await this.api("change_password", { user, host: DOMAIN, newpass: password });
    else await this.api("register", { user, host: DOMAIN, password });
  }

  protected configure(): Launch {
    const { sandbox } = this.site;
    return {
      // Plain erl without a node name opens no distribution port and starts no epmd.
      command: "erl",
      args: [
        ...["-noinput", "-mnesia", "dir", `"${sandbox.path("spool")}"`, "-s", "ejabberd"],
        // Idle schedulers would otherwise spin, and take the processor from the tests.
        ...["+sbwt", "none", "+sbwtdcpu", "none", "+sbwtdio", "none"],
      ],
      env: {
        ERL_LIBS: libraryFolder(),
        ERL_CRASH_DUMP_BYTES: "0",
        ERL_INETRC: sandbox.write("inetrc", "{lookup,[file]}.\n"),
        EJABBERD_LOG_PATH: sandbox.path("ejabberd.log"),
        EJABBERD_CONFIG_PATH: sandbox.write(
          "ejabberd.yml",
          JSON.stringify(configuration(this.site), null, 2),
        ),
      },
    };
  }

  protected isReady(): Promise<boolean> {
    return this.api("status").then(
      () => true,
      () => false,
    );
  }
}
