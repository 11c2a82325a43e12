import type { Inbox } from "./inbox.js";
import type { World } from "./world.js";

// These mirror the TOML, and take any other key too: a test may want a wrong one.
type Table = Record<string, unknown>;

interface OAuthConfig extends Table {
  token_url?: string;
  refresh_token?: string;
  access_token?: string;
}

export interface MailboxConfig extends Table {
  name: string;
  address: string;
  url?: string;
  password?: string;
  oauth?: OAuthConfig;
  folders?: string[];
  users?: string[];
  rooms?: string[];
}

export interface BotConfig extends Table {
  admins: string[];
  data_dir?: string;
  xmpp: Table & { jid: string; service?: string; password?: string; oauth?: OAuthConfig };
  mailbox: [MailboxConfig, ...MailboxConfig[]];
  room?: (Table & { jid: string; members?: string[] })[];
}

function oauthConfig(world: World, user: string): OAuthConfig {
  return {
    token_url: world.issuer.tokenUrl,
    client_id: "mailbell",
    client_secret: "client-secret-5d1c",
    refresh_token: world.issuer.refreshToken(user),
  };
}

/** A mailbox called "support", over direct TLS with a refresh token, unless `overrides` says otherwise. */
export function mailboxConfig(world: World, inbox: Inbox, overrides: Partial<MailboxConfig>): MailboxConfig {
  const { address } = inbox;
  return {
    name: "support",
    address,
    url: world.urls.imaps,
    smtp: world.urls.smtp,
    oauth: oauthConfig(world, address),
    ...overrides,
  };
}

interface Cast {
  botJid: string;
  admin: string;
  inbox: Inbox;
  rooms: string[];
}

/** The usual set-up: XMPP over STARTTLS with a refresh token, and one mailbox that the admin uses. */
export function botConfig(world: World, { botJid, admin, inbox, rooms }: Cast): BotConfig {
  return {
    admins: [admin],
    xmpp: { jid: botJid, service: world.urls.xmpp, oauth: oauthConfig(world, botJid) },
    mailbox: [mailboxConfig(world, inbox, { users: [admin], rooms })],
  };
}
