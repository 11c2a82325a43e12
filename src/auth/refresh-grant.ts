import type { OAuth2Client } from "google-auth-library";
import { networkProblem, timedOut } from "../common/network.js";
import { withDeadline } from "../common/timing.js";
import type { OAuthConfig } from "../config/schema.js";
import { issuerName, refusal } from "./token-endpoint.js";

/** Trades a refresh token for a new access token at each call (RFC 6749 §6). */
export function refreshGrant(oauth: OAuthConfig, first: string, timeoutMs: number): () => Promise<string> {
  const issuer = issuerName(oauth.token_url);
  const testing = issuer === "Google" ? " Apps in Testing lose it after 7 days." : "";
  const remedy = `Put a new oauth.refresh_token in the configuration and restart.${testing}`;
  let refreshToken = first;

  return async (): Promise<string> => {
    const { OAuth2Client, gaxios } = await import("google-auth-library");
    const client: OAuth2Client = new OAuth2Client({
      clientId: oauth.client_id,
      clientSecret: oauth.client_secret,
      endpoints: { oauth2TokenUrl: oauth.token_url },
      // A redirect could carry the refresh token to another host, or out of TLS.
      transporterOptions: { timeout: timeoutMs, redirect: "manual", retryConfig: { retry: 0 } },
    });
    client.setCredentials({ refresh_token: refreshToken });
    // The library overwrites a rotated token just after this event.
    client.on("tokens", (tokens) => {
      refreshToken = tokens.refresh_token ?? refreshToken;
    });
    try {
      const late = (): Error => timedOut(issuer, timeoutMs);
      const { credentials } = await withDeadline(client.refreshAccessToken(), timeoutMs, late);
      if (!credentials.access_token) throw refusal(oauth.token_url, 200, undefined, remedy);
      return credentials.access_token;
    } catch (error) {
      if (error instanceof gaxios.GaxiosError && error.response) {
        throw refusal(oauth.token_url, error.response.status, error.response.data, remedy);
      }
      throw networkProblem(error, issuer);
    }
  };
}
