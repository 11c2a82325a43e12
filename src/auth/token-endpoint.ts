import { fieldOf, Problem } from "../common/problem.js";
import { excerpt } from "../common/wording.js";

export function issuerName(tokenUrl: string): string {
  const { host } = new URL(tokenUrl);
  if (host === "login.microsoftonline.com") return "Microsoft";
  return host === "oauth2.googleapis.com" ? "Google" : `the token service ${host}`;
}

/** Words a token endpoint's refusal (RFC 6749 §5.2). Only its error code is quoted: the rest may echo a secret. */
export function refusal(tokenUrl: string, status: number, body: unknown, remedy: string): Problem {
  const issuer = issuerName(tokenUrl);
  const code = fieldOf(body, "error");
  if (status >= 500 || status === 429 || code === undefined) {
    return new Problem(`${issuer} gave no token (HTTP ${status}). If this lasts, check oauth.token_url.`);
  }
  const next = code === "invalid_client" ? "Check oauth.client_id and oauth.client_secret." : remedy;
  return new Problem(`${issuer} refused the sign-in (${excerpt(code)}). ${next}`, { needsPerson: true });
}
