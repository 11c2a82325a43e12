// The accounts that a configuration signs in to.
import type { MailboxConfig, OAuthConfig, XmppConfig } from "../config/schema.js";
import type { Account } from "./grant.js";

const GOOGLE_SCOPES = new Map([
  ["gmail:", "https://www.googleapis.com/auth/gmail.modify"],
  ["gmail-feed:", "https://mail.google.com/mail/feed/atom"],
]);

export function chatAccount({ jid, password, oauth }: XmppConfig): Account {
  return { kind: "xmpp", name: "xmpp", user: jid, password, oauth, scopes: ownScopes(oauth) ?? [] };
}

export function mailAccount(box: MailboxConfig): Account {
  const { name, username: user, password, oauth } = box;
  return { kind: "mail", name, user, password, oauth, scopes: ownScopes(oauth) ?? usualScopes(box) };
}

function ownScopes(oauth: OAuthConfig | undefined): string[] | undefined {
  return oauth?.scope?.split(/[\s,]+/);
}

function usualScopes({ url, smtp, oauth }: MailboxConfig): string[] {
  if (oauth?.provider === "microsoft") {
    const needed = [
      url.startsWith("pop") ? "POP.AccessAsUser.All" : "IMAP.AccessAsUser.All",
      ...(smtp ? ["SMTP.Send"] : []),
    ];
    return needed.map((scope) => `https://outlook.office.com/${scope}`);
  }
  return oauth?.issuer ? [] : [GOOGLE_SCOPES.get(new URL(url).protocol) ?? "https://mail.google.com/"];
}
