import { networkProblem, timedOut } from "../common/network.js";
import { fieldOf } from "../common/problem.js";
import type { OAuthConfig } from "../config/schema.js";
import { issuerName, refusal } from "./token-endpoint.js";

/** The token is used once, at once. */
const TOKEN_LIFE_SECONDS = "300";
const REMEDY = "Check the password, and that ejabberd's oauth_access rule allows this account.";

/** ejabberd's /oauth/token has no refresh grant, so each token is bought with the password (RFC 6749 §4.3). */
export async function passwordGrant(
  oauth: OAuthConfig,
  username: string,
  password: string,
  timeoutMs: number,
): Promise<string> {
  const form = { grant_type: "password", username, password, scope: "sasl_auth", ttl: TOKEN_LIFE_SECONDS };
  const body = new URLSearchParams(form);
  if (oauth.client_id) body.set("client_id", oauth.client_id);
  if (oauth.client_secret) body.set("client_secret", oauth.client_secret);

  const signal = AbortSignal.timeout(timeoutMs);
  const issuer = issuerName(oauth.token_url);
  const response = await fetch(oauth.token_url, { method: "POST", body, signal, redirect: "manual" }).catch(
    (error: unknown) => {
      if (signal.aborted) throw timedOut(issuer, timeoutMs);
      throw networkProblem(error instanceof Error ? (error.cause ?? error) : error, issuer);
    },
  );
  const answer: unknown = await response.json().catch(() => undefined);
  const token = fieldOf(answer, "access_token");
  if (!response.ok || !token) throw refusal(oauth.token_url, response.status, answer, REMEDY);
  return token;
}
