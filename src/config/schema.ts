// Every key is declared here and nowhere else: its variable, its line in the manual and the masking
// of its value follow from that. Rules that span several keys are in relations.ts.
import { z } from "zod";
import type { ServiceAccount } from "./google-files.js";
import { GOOGLE_TOKEN_URL, isAtGoogle, joinAppPassword, providerOf } from "./providers.js";
import { isTable } from "./tree.js";
import * as value from "./values.js";

export interface KeyNotes {
  description: string;
  /** Masked in logs. */
  secret?: true;
  /** The default in words, for a key that is filled in from the mailbox's address. */
  derived?: string;
}

export const notes = z.registry<KeyNotes>();

function key<T>(schema: z.ZodType<T>, description: string, more: Partial<KeyNotes> = {}): z.ZodType<T> {
  const own = schema.clone();
  notes.add(own, { description, ...more });
  return own;
}

function optional<T>(
  schema: z.ZodType<T>,
  description: string,
  more: Partial<KeyNotes> = {},
): z.ZodOptional<z.ZodType<T>> {
  return key(schema, description, more).optional();
}

const secret = { secret: true } as const;

export const ACTIONS = ["notify", "urgent", "digest", "ignore"] as const;
const privacy = value.oneOf(["full", "headers", "count"]);

const encryption = value.oneOf(["auto", "required", "off"]);

const oauthKeys = z.object({
  provider: optional(value.oneOf(["google", "microsoft"]), "`google` or `microsoft`, for `mailbell login`"),
  tenant: optional(value.text, "The Microsoft tenant's ID, for an app that is registered in one tenant only"),
  issuer: optional(
    value.tokenUrl,
    "Any other issuer that publishes its endpoints (OpenID Connect or RFC 8414)",
  ),
  auth_url: optional(value.tokenUrl, "Where people sign in, for an issuer that does not publish it"),
  revoke_url: optional(value.tokenUrl, "Where tokens are revoked, likewise"),
  scope: optional(value.text, "The scopes to ask for, instead of the provider's for mail"),
  client_json: optional(
    value.text,
    "The path of Google's downloaded client file, instead of the ID and secret",
  ),
  service_account: optional(
    value.text,
    "The path of a Google service account's key, for domain-wide delegation",
  ),
  token_url: key(
    value.tokenUrl.default(GOOGLE_TOKEN_URL),
    "Where access tokens are fetched; `https`, or `http` on loopback",
  ),
  client_id: optional(value.text, "The OAuth client's ID"),
  client_secret: optional(value.text, "The OAuth client's secret", secret),
  refresh_token: optional(value.text, "Exchanged at `token_url` for fresh access tokens", secret),
  access_token: optional(value.text, "A fixed access token, instead of a refresh token", secret),
});

/** `service_key` is what `service_account` names; the loader fills it in. */
const oauth = oauthKeys.transform((keys): typeof keys & { service_key?: ServiceAccount } => keys);

const xmpp = z.object({
  jid: key(value.jid, "The bot's own chat address, such as mailbell@example.org"),
  service: optional(
    value.serverUrl("xmpp", 5223, 5222),
    "The chat server, as `xmpp://host:5222` (STARTTLS) or `xmpps://host:5223`; found by SRV if unset",
  ),
  password: optional(
    value.verbatim,
    "The bot's password, for a server without OAuth or for ejabberd's password grant",
    secret,
  ),
  nickname: key(value.label.default("mailbell"), "The bot's name in rooms"),
  oauth: oauth.optional(),
});

const mailboxKeys = z.object({
  address: key(value.mailAddress, "The mailbox's mail address"),
  name: key(value.label, "What chat calls this mailbox; unique", { derived: "the address before its @" }),
  username: key(value.text, "The login name", { derived: "the address" }),
  url: key(
    value.mailboxUrl,
    "The mail server, as `imaps://host:993`, `imap://` (STARTTLS), `pop3s://`, `pop3://`, `gmail://` or `gmail-feed://`",
    {
      derived: "a well-known provider's",
    },
  ),
  smtp: optional(
    value.serverUrl("smtp", 465, 587),
    "The SMTP server, as `smtps://host:465` or `smtp://host:587`; without it the mailbox cannot send",
  ),
  password: optional(value.verbatim, "The mailbox's password or app password", secret),
  folders: key(value.folders.default(["INBOX"]), "The folders to watch"),
  users: key(value.jids.default([]), "Who is told directly, and may use the mailbox in a direct chat"),
  rooms: key(value.jids.default([]), "Rooms that are told; their members may use the mailbox there"),
  backfill: key(
    value.count(0, 500).default(0),
    "Unread mails to announce from each folder at the first start",
  ),
  poll_interval: key(
    value.seconds().default(30),
    "Seconds between looks for new mail where the server does not signal it",
  ),
  max_connections: key(
    value.count(3).default(8),
    "IMAP connections to open at most; two serve commands, and folders past the rest are polled",
  ),
  display_name: optional(value.text, "The sender's name on mail sent from chat"),
  signature: optional(value.paragraphs, "Added below mail sent from chat"),
  save_sent: optional(
    value.onOff,
    "Keep a copy of sent mail; by default yes, unless the provider does so itself",
  ),
  request_receipts: key(value.onOff.default(false), "Ask for a read receipt with mail sent from chat"),
  oauth: oauth.optional(),
  dkim: z
    .object({
      selector: key(value.label, "The DKIM selector, to sign mail sent from chat"),
      private_key: key(value.privateKey, "The DKIM key, in PEM form", secret),
      domain: optional(value.text, "The signing domain, if not the address's"),
    })
    .optional(),
});

/** A mailbox's settings with the defaults that follow from its address. */
export function withDerivedDefaults(given: unknown): unknown {
  if (!isTable(given)) return given;
  const address = value.mailAddress.safeParse(given.address).data;
  if (!address) return given;
  const host = providerOf(address)?.imap;
  return { name: address.split("@")[0], username: address, url: host && `imaps://${host}:993`, ...given };
}

const mailbox = z
  .preprocess(withDerivedDefaults, mailboxKeys)
  .transform((box) =>
    box.password && isAtGoogle(box) ? { ...box, password: joinAppPassword(box.password) } : box,
  );

const room = z.object({
  jid: key(value.jid, "The room that these settings are for; one of a mailbox's `rooms` or a rule's `to`"),
  members: key(value.jids.default([]), "Who is made a member, and kept one"),
  name: optional(value.text, "The room's name"),
  topic: optional(value.text, "The room's topic"),
  settings: key(value.pairs.default({}), "Other settings to keep, by the keys of `room set`"),
  privacy: optional(privacy, "As the top-level key, for this room"),
  encryption: optional(encryption, "As the top-level key, for this room"),
  timezone: optional(value.timeZone, "As the top-level key, for this room"),
  remind_after: optional(
    value.seconds(),
    "Seconds after which the room is reminded of mail that nobody has claimed",
  ),
  allow_open: key(value.onOff.default(false), "Post mail even if anyone can enter the room"),
  archive: key(value.onOff.default(true), "Turn the room's archive on, where the bot is an owner"),
});

const rule = z.object({
  mailbox: optional(value.label, "The one mailbox that this rule is for"),
  match: key(value.text, "The mail that it is for, in the search language"),
  action: key(value.oneOf(ACTIONS).default("notify"), "`notify`, `urgent`, `digest` or `ignore`"),
  to: key(value.jids.default([]), "Rooms that get this mail instead of the usual places"),
});

const savedReply = z.object({
  name: key(value.label, "What `reply N :NAME` calls this saved reply"),
  text: key(
    value.paragraphs,
    "Its text, which may hold `{name}`, `{first_name}`, `{address}`, `{subject}` and `{me}`",
  ),
});

export function plainRoom(jid: string): RoomConfig {
  return room.parse({ jid });
}

const NO_MAILBOX = "is missing; add a [[mailbox]] section with its address, password and users";

export const configSchema = z
  .object({
    admins: key(value.jids.default([]), "Who owns the rooms and runs the bot; this alone opens no mailbox"),
    data_dir: key(
      value.text.default("./data"),
      "The folder for the bot's database, relative to the configuration file",
    ),
    database_url: optional(
      value.databaseUrl,
      "A PostgreSQL database, instead of SQLite; several processes may share it",
      secret,
    ),
    http_listen: optional(
      value.listenAddress,
      "Where to serve /healthz, /readyz and /metrics, such as `127.0.0.1:9464`",
    ),
    secret_key: optional(
      value.text.refine(
        (text) => text.length >= 32,
        'must be at least 32 random characters, as from "openssl rand -base64 32"',
      ),
      "Encrypts saved tokens and keys; without it, a key is kept beside them",
      secret,
    ),
    max_burst: key(
      value.count(0).default(100),
      "Mails listed from one burst, the rest are counted; 0 lists all",
    ),
    privacy: key(
      privacy.default("full"),
      "What a notification shows: `full`, `headers` (sender and subject) or `count`",
    ),
    encryption: key(encryption.default("auto"), "OMEMO: `auto`, `required` or `off`"),
    timezone: optional(value.timeZone, "The time zone of conversations that set none; else the machine's"),
    log_level: key(
      value.oneOf(["trace", "debug", "info", "warn", "error", "fatal", "silent"]).default("info"),
      "`trace`, `debug`, `info`, `warn`, `error`, `fatal` or `silent`",
    ),
    connect_timeout: key(value.seconds().default(15), "Seconds to wait for a server when connecting"),
    ping_interval: key(
      value.seconds().default(30),
      "Seconds between checks of a quiet link; for IMAP, stretched past 150 mailboxes",
    ),
    outage_notice_after: key(
      value.seconds(0).default(120),
      "Seconds that an outage lasts before people are told",
    ),
    fragment_wait: key(
      value.seconds().default(900),
      "Seconds to wait for the next piece of a mail that was sent in several",
    ),
    max_command_age: key(
      value.seconds().default(300),
      "Seconds after which a delayed chat command is no longer run",
    ),
    max_commands_per_minute: key(
      value.count(1).default(60),
      "Chat commands that one person may send in a minute",
    ),
    xmpp,
    mailbox: z.array(mailbox, NO_MAILBOX).min(1, NO_MAILBOX),
    room: z.array(room).default([]),
    rule: z.array(rule).default([]),
    saved_reply: z.array(savedReply).default([]),
  })
  // Every room that a mailbox or a rule names gets an entry, so that no other module needs the defaults.
  .transform((config) => {
    const people = new Set([...config.admins, ...config.mailbox.flatMap((box) => box.users)]);
    const routed = config.rule.flatMap(({ to }) => to).filter((jid) => !people.has(jid));
    const plain = new Set([...config.mailbox.flatMap((box) => box.rooms), ...routed]);
    for (const { jid } of config.room) plain.delete(jid);
    return { ...config, room: [...config.room, ...[...plain].map(plainRoom)] };
  });

export type Config = z.output<typeof configSchema>;
export type XmppConfig = z.output<typeof xmpp>;
export type MailboxConfig = z.output<typeof mailbox>;
export type OAuthConfig = z.output<typeof oauth>;
export type RoomConfig = z.output<typeof room>;
