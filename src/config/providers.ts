export const GOOGLE_TOKEN_URL = "https://oauth2.googleapis.com/token";
export const GOOGLE_AUTH_URL = "https://accounts.google.com/o/oauth2/v2/auth";
export const GOOGLE_REVOKE_URL = "https://oauth2.googleapis.com/revoke";
const GOOGLE_IMAP_HOST = "imap.gmail.com";

export interface Provider {
  readonly name: string;
  readonly imap: string;
  readonly smtp: string;
  readonly domains: readonly string[];
  /** How the MX hosts of the domains that it hosts end. */
  readonly mx?: readonly string[];
  readonly oauth?: "google" | "microsoft";
  /** It takes no ordinary password. */
  readonly needsAppPassword?: true;
}

export const PROVIDERS: readonly Provider[] = [
  {
    name: "Gmail",
    imap: GOOGLE_IMAP_HOST,
    smtp: "smtps://smtp.gmail.com:465",
    domains: ["gmail.com", "googlemail.com"],
    mx: [".google.com", ".googlemail.com"],
    oauth: "google",
    needsAppPassword: true,
  },
  {
    name: "Outlook.com",
    imap: "outlook.office365.com",
    smtp: "smtp://smtp-mail.outlook.com:587",
    domains: ["outlook.com", "hotmail.com", "live.com", "msn.com"],
    mx: [".olc.protection.outlook.com"],
    oauth: "microsoft",
  },
  {
    name: "Microsoft 365",
    imap: "outlook.office365.com",
    smtp: "smtp://smtp.office365.com:587",
    domains: [],
    mx: [".mail.protection.outlook.com", ".mx.microsoft"],
    oauth: "microsoft",
  },
  {
    name: "Fastmail",
    imap: "imap.fastmail.com",
    smtp: "smtps://smtp.fastmail.com:465",
    domains: ["fastmail.com", "fastmail.fm"],
    mx: [".messagingengine.com"],
    needsAppPassword: true,
  },
  {
    name: "iCloud",
    imap: "imap.mail.me.com",
    smtp: "smtp://smtp.mail.me.com:587",
    domains: ["icloud.com", "me.com", "mac.com"],
    mx: [".mail.icloud.com"],
    needsAppPassword: true,
  },
  {
    name: "AOL",
    imap: "imap.aol.com",
    smtp: "smtps://smtp.aol.com:465",
    domains: ["aol.com"],
    needsAppPassword: true,
  },
  {
    name: "Yahoo",
    imap: "imap.mail.yahoo.com",
    smtp: "smtps://smtp.mail.yahoo.com:465",
    domains: ["yahoo.com", "ymail.com"],
    mx: [".yahoodns.net"],
    needsAppPassword: true,
  },
  { name: "GMX.com", imap: "imap.gmx.com", smtp: "smtp://mail.gmx.com:587", domains: ["gmx.com"] },
  { name: "GMX", imap: "imap.gmx.net", smtp: "smtp://mail.gmx.net:587", domains: ["gmx.net", "gmx.de"] },
  { name: "WEB.DE", imap: "imap.web.de", smtp: "smtp://smtp.web.de:587", domains: ["web.de"] },
  {
    name: "mailbox.org",
    imap: "imap.mailbox.org",
    smtp: "smtps://smtp.mailbox.org:465",
    domains: ["mailbox.org"],
  },
  { name: "Posteo", imap: "posteo.de", smtp: "smtps://posteo.de:465", domains: ["posteo.de", "posteo.net"] },
];

export function providerOf(address: string): Provider | undefined {
  const domain = address.slice(address.lastIndexOf("@") + 1);
  return PROVIDERS.find(({ domains }) => domains.includes(domain));
}

export function microsoftIssuer(tenant = "common"): string {
  return `https://login.microsoftonline.com/${encodeURIComponent(tenant)}/v2.0`;
}

/** Providers show an app password in four groups of four; the gaps are no part of it. */
export function joinAppPassword(password: string): string {
  return /^\s*[a-z\d]{4}(\s+[a-z\d]{4}){3}\s*$/.test(password) ? password.replace(/\s/g, "") : password;
}

export function isAtGoogle({ address, url }: { address: string; url: string }): boolean {
  return [providerOf(address)?.imap, new URL(url).hostname].includes(GOOGLE_IMAP_HOST);
}

/** These put what their SMTP server sends into the sent folder, so a copy from the bot would be a second one. */
export function savesSentMail(smtpHost: string): boolean {
  return /^smtp(?:-mail)?\.(?:gmail|googlemail|office365|outlook)\.com$/.test(smtpHost);
}
