export const GOOGLE_TOKEN_URL = "https://oauth2.googleapis.com/token";
const GOOGLE_IMAP_HOST = "imap.gmail.com";

/** The mail domains that each well-known IMAP host serves. */
export const PROVIDERS: Readonly<Record<string, readonly string[]>> = {
  [GOOGLE_IMAP_HOST]: ["gmail.com", "googlemail.com"],
  "outlook.office365.com": ["outlook.com", "hotmail.com", "live.com", "msn.com"],
  "imap.mail.yahoo.com": ["yahoo.com", "ymail.com"],
  "imap.aol.com": ["aol.com"],
  "imap.mail.me.com": ["icloud.com", "me.com", "mac.com"],
  "imap.fastmail.com": ["fastmail.com", "fastmail.fm"],
  "imap.gmx.com": ["gmx.com"],
  "imap.gmx.net": ["gmx.net", "gmx.de"],
  "imap.web.de": ["web.de"],
  "imap.mailbox.org": ["mailbox.org"],
  "posteo.de": ["posteo.de", "posteo.net"],
};

export function knownImapHost(address: string): string | undefined {
  const domain = address.slice(address.lastIndexOf("@") + 1);
  return Object.entries(PROVIDERS).find(([, domains]) => domains.includes(domain))?.[0];
}

export function isAtGoogle({ address, url }: { address: string; url: string }): boolean {
  return [knownImapHost(address), new URL(url).hostname].includes(GOOGLE_IMAP_HOST);
}

/** Google shows an app password in four groups of four letters; the gaps are no part of it. */
export function joinAppPassword(password: string): string {
  return /^\s*[a-z]{4}(\s+[a-z]{4}){3}\s*$/.test(password) ? password.replace(/\s/g, "") : password;
}

/** These put what their SMTP server sends into the sent folder, so a copy from the bot would be a second one. */
export function savesSentMail(smtpHost: string): boolean {
  return /^smtp(?:-mail)?\.(?:gmail|googlemail|office365|outlook)\.com$/.test(smtpHost);
}
