import type { OAuthConfig } from "../config/schema.js";
import { passwordGrant } from "./password-grant.js";
import { refreshGrant } from "./refresh-grant.js";

export interface Credentials {
  readonly kind: "password" | "token";
  /** Each call gets a new secret, so one refusal does not mean that the next will fail. */
  readonly renewable: boolean;
  /** The configuration key to correct when the server refuses them. */
  readonly key: string;
  /** The password, or a token fetched just now. */
  secret(): Promise<string>;
}

export interface Account {
  readonly user: string;
  readonly password?: string | undefined;
  readonly oauth?: OAuthConfig | undefined;
}

/** With `oauth` present the result is always a token: there is no falling back to the password. */
export function credentialsFor({ user, password = "", oauth }: Account, timeoutMs: number): Credentials {
  if (!oauth) return fixed("password", "password", password);
  if (oauth.refresh_token) {
    return renewed("oauth.refresh_token", refreshGrant(oauth, oauth.refresh_token, timeoutMs));
  }
  if (oauth.access_token) return fixed("token", "oauth.access_token", oauth.access_token);
  return renewed("password", () => passwordGrant(oauth, user, password, timeoutMs));
}

function fixed(kind: Credentials["kind"], key: string, secret: string): Credentials {
  return { kind, key, renewable: false, secret: async () => secret };
}

function renewed(key: string, fetchToken: () => Promise<string>): Credentials {
  let pending: Promise<string> | undefined;
  return {
    kind: "token",
    key,
    renewable: true,
    secret(): Promise<string> {
      pending ??= fetchToken().finally(() => {
        pending = undefined;
      });
      return pending;
    },
  };
}
