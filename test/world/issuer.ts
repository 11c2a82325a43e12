import { type KeyObject, randomBytes, verify } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { HOST } from "./names.js";
import { now } from "./waiting.js";

type Fields = Record<string, string | undefined>;
type Answer = [status: number, body: object];

export interface IssuerRequest {
  /** /token for a refresh; /tokeninfo when Dovecot or Prosody checks a token; /ejabberd/* from ejabberd. */
  path: string;
  fields: Fields;
  /** Whose token it was, if that is known. */
  user: string | undefined;
}

const nowInSeconds = (): number => Math.floor(Date.now() / 1000);
const newToken = (prefix: string): string => prefix + randomBytes(24).toString("base64url");

/** Stands in for Google's OAuth service. The servers check every token against it. */
export class TokenIssuer {
  readonly url: string;
  readonly tokenUrl: string;
  /** Seconds that a new access token lasts, unless its refresh token has a `ttl` of its own. */
  ttl = 3600;
  /** Public keys by service account, for /delegated. */
  readonly serviceAccounts = new Map<string, KeyObject>();
  /** More fields for a user's token responses. */
  readonly extras = new Map<string, object>();
  readonly requests: IssuerRequest[] = [];
  readonly #access = new Map<string, { user: string; expire: number }>();
  readonly #refresh = new Map<string, { user: string; ttl: number | undefined }>();
  readonly #server = createServer((request, response) => {
    this.#handle(request)
      .catch((): Answer => [400, { error: "invalid_request" }])
      .then(([status, body]) => {
        response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
      })
      .catch(() => response.destroy());
  });

  constructor(private readonly port: number) {
    this.url = `http://${HOST}:${port}`;
    this.tokenUrl = `${this.url}/token`;
    // The servers reuse connections, and one closed under them would look like a refused token.
    this.#server.keepAliveTimeout = 0;
  }

  async start(): Promise<void> {
    await once(this.#server.listen(this.port, HOST), "listening");
  }

  async stop(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  /** When the next request came, as `now()` tells time. */
  async nextRequest(): Promise<number> {
    await once(this.#server, "request");
    return now();
  }

  /** An access token for a JID or a mail address. A negative `ttl` gives one that has expired. */
  issue(user: string, ttl = this.ttl, token = newToken("ya29.")): string {
    this.#access.set(token, { user, expire: nowInSeconds() + ttl });
    return token;
  }

  refreshToken(user: string, ttl?: number): string {
    const token = newToken("1//");
    this.#refresh.set(token, { user, ttl });
    return token;
  }

  revoke(token: string): void {
    this.#access.delete(token);
    this.#refresh.delete(token);
  }

  /** Expires a user's access tokens, or everybody's. Refresh tokens stay good. */
  expireAll(user?: string): void {
    for (const grant of this.#access.values()) {
      if (user === undefined || grant.user === user) grant.expire = nowInSeconds() - 1;
    }
  }

  /** Every access token that a user holds, for checking that none reached a log. */
  accessTokensOf(user: string): string[] {
    return [...this.#access].filter(([, grant]) => grant.user === user).map(([token]) => token);
  }

  async #handle(request: IncomingMessage): Promise<Answer> {
    const { pathname: path, search } = new URL(request.url ?? "/", this.url);
    const body = await text(request);
    const fields: Fields = body.startsWith("{")
      ? JSON.parse(body)
      : Object.fromEntries(new URLSearchParams(body || search));
    const refresh = this.#refresh.get(fields.refresh_token ?? "");
    const access = this.#access.get(fields.access_token ?? fields.token ?? "");
    this.requests.push({ path, fields, user: refresh?.user ?? access?.user ?? fields.user });

    switch (path) {
      case "/delegated": {
        const [header = "", claims = "", signature = ""] = fields.assertion?.split(".") ?? [];
        const { iss, sub, scope } = JSON.parse(Buffer.from(claims, "base64url").toString());
        const key = this.serviceAccounts.get(iss);
        const isSigned =
          key &&
          verify("sha256", Buffer.from(`${header}.${claims}`), key, Buffer.from(signature, "base64url"));
        if (!isSigned || scope !== "https://mail.google.com/") return [401, { error: "unauthorized_client" }];
        return [200, { access_token: this.issue(sub), expires_in: this.ttl, token_type: "Bearer" }];
      }
      case "/token": {
        if (!refresh) {
          return [400, { error: "invalid_grant", error_description: "Token has been expired or revoked." }];
        }
        const ttl = refresh.ttl ?? this.ttl;
        return [
          200,
          {
            access_token: this.issue(refresh.user, ttl),
            expires_in: ttl,
            token_type: "Bearer",
            ...this.extras.get(refresh.user),
          },
        ];
      }
      case "/tokeninfo":
        return access && access.expire > nowInSeconds()
          ? [200, { email: access.user, active: "true" }]
          : [401, { error: "invalid_token", active: "false" }];
      case "/ejabberd/lookup":
        return access ? [200, { ...access, scope: ["sasl_auth"] }] : [404, {}];
      case "/ejabberd/store":
        this.#access.set(String(fields.token), { user: String(fields.user), expire: Number(fields.expire) });
        return [200, {}];
      default:
        return [404, {}];
    }
  }
}
