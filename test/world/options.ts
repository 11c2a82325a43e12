export const xmppServers = ["ejabberd", "prosody"] as const;
export type XmppServerName = (typeof xmppServers)[number];

const mechanisms = ["X-OAUTH2", "OAUTHBEARER", "SCRAM-SHA-1", "PLAIN"] as const;
export type Mechanism = (typeof mechanisms)[number];

export interface WorldOptions {
  xmpp: XmppServerName | null;
  /** Apply the XMPP server's stock rate limit. Off by default. */
  shaped?: boolean;
  /**
   * What the XMPP server offers; ejabberd has no OAUTHBEARER.
   * By default SCRAM and PLAIN, with X-OAUTH2 on ejabberd and OAUTHBEARER on Prosody.
   */
  mechanisms?: readonly Mechanism[];
  /** False: no message archive, for rooms or for people. */
  archive?: boolean;
  /** False: the plain XMPP port offers no STARTTLS, and would take a login in clear. */
  xmppStarttls?: boolean;
  /** False: Dovecot has no TLS on any port, and would take a login in clear. */
  imapStarttls?: boolean;
  /** False: Dovecot does not announce IDLE. */
  idle?: boolean;
  /** True: Dovecot announces no other extension than IDLE. */
  bareImap?: boolean;
  /** False: Prosody lets a destroyed room's address be used again. */
  tombstones?: boolean;
  /** False: Prosody has no upload service. */
  uploads?: boolean;
}

export type Settings = Required<WorldOptions>;

export function withDefaults(options: WorldOptions): Settings {
  return {
    shaped: false,
    mechanisms: [options.xmpp === "prosody" ? "OAUTHBEARER" : "X-OAUTH2", "SCRAM-SHA-1", "PLAIN"],
    archive: true,
    xmppStarttls: true,
    imapStarttls: true,
    idle: true,
    bareImap: false,
    tombstones: true,
    uploads: true,
    ...options,
  };
}

export function mechanismsToDisable(settings: Settings): string[] {
  const unwanted = mechanisms.filter((name) => !settings.mechanisms.includes(name));
  return ["DIGEST-MD5", ...unwanted, ...(unwanted.includes("SCRAM-SHA-1") ? ["SCRAM-SHA-1-PLUS"] : [])];
}
