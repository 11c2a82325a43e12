// A refresh token with the client that it belongs to, from the configuration or from `mailbell login`.
import { createHash } from "node:crypto";
import type { OAuthConfig } from "../config/schema.js";
import type { Vault } from "./vault.js";

export type OAuthClient = Pick<
  OAuthConfig,
  "client_id" | "client_secret" | "token_url" | "auth_url" | "revoke_url" | "issuer"
>;

/** Stored as JSON. */
export interface Grant extends OAuthClient {
  readonly refresh_token: string;
  readonly signedInAt?: number;
}

export interface Tokens {
  readonly accessToken: string;
  readonly refreshToken?: string | undefined;
  /** Seconds until the refresh token ends, if the issuer says. */
  readonly refreshLife?: number | undefined;
  readonly scope?: string | undefined;
  /** Who signed in, if the issuer says. */
  readonly account?: string | undefined;
}

export interface Account {
  readonly kind: "xmpp" | "mail";
  /** What `mailbell login` calls it. */
  readonly name: string;
  readonly user: string;
  readonly password?: string | undefined;
  readonly oauth?: OAuthConfig | undefined;
  /** What a token must allow. */
  readonly scopes: readonly string[];
}

function hashOf(text: string): string {
  return createHash("sha256").update(text).digest("base64url").slice(0, 16);
}

/** A sign-in replaces the configured token, until that is changed. */
export function signInSlot({ kind, user, oauth }: Account): string {
  return `sign-in ${kind} ${user.toLowerCase()} ${hashOf(oauth?.refresh_token ?? "")}`;
}

export function clientOf({
  client_id,
  client_secret,
  token_url,
  auth_url,
  revoke_url,
  issuer,
}: OAuthClient): OAuthClient {
  return { client_id, client_secret, token_url, auth_url, revoke_url, issuer };
}

/** The grant in force, and the name that it is saved under when its token is replaced. */
export async function currentGrant(
  vault: Vault,
  account: Account,
): Promise<{ slot: string; grant: Grant } | undefined> {
  const { oauth } = account;
  const saved = await vault.read(signInSlot(account));
  if (saved) {
    const grant: Grant = JSON.parse(saved);
    const client_secret =
      (oauth?.client_id === grant.client_id && oauth?.client_secret) || grant.client_secret;
    return { slot: signInSlot(account), grant: { ...grant, client_secret } };
  }
  if (!oauth?.refresh_token) return undefined;
  const slot = `rotated ${hashOf(oauth.refresh_token)}`;
  const rotated: Grant | undefined = JSON.parse((await vault.read(slot)) ?? "null") ?? undefined;
  return {
    slot,
    grant: { ...clientOf(oauth), refresh_token: rotated?.refresh_token ?? oauth.refresh_token },
  };
}
