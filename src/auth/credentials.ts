import { Problem } from "../common/problem.js";
import { joinAppPassword } from "../config/providers.js";
import { type Account, currentGrant, type Tokens } from "./grant.js";
import { flowsFor } from "./issuers.js";
import { passwordGrant } from "./password-grant.js";
import type { Vault } from "./vault.js";

/** Long enough for a mailbox's connections, which log in one after another, to share a token. */
const SHARED_MS = 5_000;

export interface Credentials {
  readonly kind: "password" | "token";
  /** Each call gets a new secret, so one refusal does not mean that the next will fail. */
  readonly renewable: boolean;
  /** The configuration key to correct when the server refuses them. */
  readonly key: string;
  /** The password, or a token fetched just now. */
  secret(): Promise<string>;
  /** The server has refused the last secret. True if another spelling of it is worth a try at once. */
  onRefused?(): boolean;
  /** Changes when somebody signs in anew. */
  version?(): Promise<number | undefined>;
  /** Seconds until the sign-in ends, if the issuer has said. */
  life?(): number | undefined;
}

/** Makes each account's credentials. Those with the same refresh token share one refresh. */
export class Keyring {
  readonly #vault: Vault;
  readonly #timeoutMs: number;
  readonly #refreshing = new Map<string, Promise<Tokens>>();

  constructor(vault: Vault, timeoutMs: number) {
    this.#vault = vault;
    this.#timeoutMs = timeoutMs;
  }

  /** With `oauth` present the result is always a token: there is no falling back to the password. */
  credentialsFor(account: Account): Credentials {
    const { kind, user, password, oauth, scopes } = account;
    if (!oauth) return typedPassword(password ?? "");
    if (oauth.access_token) return fixed("token", "oauth.access_token", oauth.access_token);
    const { service_key: key } = oauth;
    if (key) {
      return renewed(account, "oauth.service_account", async () =>
        (await import("./google.js")).delegatedToken(key, user, scopes, this.#timeoutMs),
      );
    }
    if (kind === "xmpp" && password && !oauth.refresh_token && !oauth.issuer && !oauth.auth_url) {
      return renewed(account, "password", () => passwordGrant(oauth, user, password, this.#timeoutMs));
    }
    let life: number | undefined;
    return {
      ...renewed(account, "oauth", async () => {
        const tokens = await this.#refresh(account);
        life = tokens.refreshLife;
        return tokens.accessToken;
      }),
      version: async () => (await currentGrant(this.#vault, account))?.grant.signedInAt,
      life: () => life,
    };
  }

  async #refresh(account: Account): Promise<Tokens> {
    const remedy = `Run "mailbell login ${/\s/.test(account.name) ? `'${account.name}'` : account.name}".`;
    const { slot } = (await currentGrant(this.#vault, account)) ?? {};
    const notSignedIn = new Problem(`nobody has signed in yet. ${remedy}`, { needsPerson: true });
    if (!slot) throw notSignedIn;
    const refresh = async (): Promise<Tokens> => {
      // Another process may have rotated it while this one waited.
      const { grant } = (await currentGrant(this.#vault, account)) ?? {};
      if (!grant) throw notSignedIn;
      const tokens = await (await flowsFor({ client: grant, timeoutMs: this.#timeoutMs, remedy })).refresh(
        grant,
      );
      const { refreshToken: refresh_token = grant.refresh_token } = tokens;
      if (refresh_token !== grant.refresh_token)
        await this.#vault.write(slot, JSON.stringify({ ...grant, refresh_token }));
      return tokens;
    };
    const pending =
      this.#refreshing.get(slot) ??
      this.#vault.exclusively(slot, this.#timeoutMs, refresh).finally(() => this.#refreshing.delete(slot));
    this.#refreshing.set(slot, pending);
    return pending;
  }
}

export function fixed(kind: Credentials["kind"], key: string, secret: string): Credentials {
  return { kind, key, renewable: false, secret: async () => secret };
}

/** Four groups of four may be a passphrase, or an app password that was pasted with its gaps. */
function typedPassword(typed: string): Credentials {
  let password = typed;
  return {
    ...fixed("password", "password", typed),
    secret: async () => password,
    onRefused(): boolean {
      password = password === typed ? joinAppPassword(typed) : typed;
      return password !== typed;
    },
  };
}

function renewed({ kind }: Account, key: string, fetchToken: () => Promise<string>): Credentials {
  let token: Promise<string> | undefined;
  const forget = (): void => {
    token = undefined;
  };
  return {
    kind: "token",
    key,
    renewable: true,
    onRefused(): boolean {
      forget();
      return false;
    },
    secret(): Promise<string> {
      if (token) return token;
      token = fetchToken();
      token.then(() => (kind === "mail" ? setTimeout(forget, SHARED_MS).unref() : forget()), forget);
      return token;
    },
  };
}
