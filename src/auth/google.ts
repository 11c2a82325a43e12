// Google, and any issuer that is given by its endpoints alone.
import { CodeChallengeMethod, type Credentials, gaxios, JWT, OAuth2Client } from "google-auth-library";
import { networkProblem, timedOut } from "../common/network.js";
import { fieldOf, Problem } from "../common/problem.js";
import { withDeadline } from "../common/timing.js";
import type { ServiceAccount } from "../config/google-files.js";
import { GOOGLE_AUTH_URL, GOOGLE_REVOKE_URL, GOOGLE_TOKEN_URL } from "../config/providers.js";
import type { FlowOptions, Flows } from "./flows.js";
import type { Tokens } from "./grant.js";
import { issuerName, refusal } from "./token-endpoint.js";

/** A redirect could carry a secret to another host, or out of TLS. */
function transporterOptions(timeout: number): gaxios.GaxiosOptions {
  return { timeout, redirect: "manual", retryConfig: { retry: 0 } };
}

async function asking<T>(
  tokenUrl: string,
  timeoutMs: number,
  remedy: string,
  request: Promise<T>,
): Promise<T> {
  try {
    return await withDeadline(request, timeoutMs, () => timedOut(issuerName(tokenUrl), timeoutMs));
  } catch (error) {
    if (error instanceof gaxios.GaxiosError && error.response)
      throw refusal(tokenUrl, error.response.status, error.response.data, remedy);
    throw networkProblem(error, issuerName(tokenUrl));
  }
}

export function googleFlows({ client: given, timeoutMs, remedy }: FlowOptions): Flows {
  const { token_url: tokenUrl } = given;
  const atGoogle = tokenUrl === GOOGLE_TOKEN_URL;
  const client = new OAuth2Client({
    clientId: given.client_id,
    clientSecret: given.client_secret,
    endpoints: { oauth2TokenUrl: tokenUrl, oauth2AuthBaseUrl: given.auth_url ?? GOOGLE_AUTH_URL },
    transporterOptions: transporterOptions(timeoutMs),
  });
  const ask = <T>(request: Promise<T>): Promise<T> =>
    asking(
      tokenUrl,
      timeoutMs,
      `${remedy} ${atGoogle ? "Apps" : "At Google, apps"} in Testing lose it after 7 days.`,
      request,
    );
  const tokensFrom = (answer: Credentials | undefined): Tokens => {
    if (!answer?.access_token) throw refusal(tokenUrl, 200, undefined, remedy);
    return {
      accessToken: answer.access_token,
      refreshToken: answer.refresh_token ?? undefined,
      refreshLife: Number(Reflect.get(answer, "refresh_token_expires_in")) || undefined,
      scope: answer.scope,
      account: accountIn(answer.id_token),
    };
  };

  return {
    async refresh({ refresh_token }) {
      let answer: Credentials | undefined;
      client.setCredentials({ refresh_token });
      // The library overwrites a rotated token just after this event.
      client.once("tokens", (tokens) => {
        answer = { ...tokens };
      });
      await ask(client.refreshAccessToken());
      return tokensFrom(answer);
    },
    async consentUrl({ redirectUri, state, challenge, scopes, user }) {
      if (!atGoogle && !given.auth_url)
        throw new Problem("Set oauth.issuer, or oauth.auth_url, to say where to sign in.");
      const pkce = { code_challenge: challenge, code_challenge_method: CodeChallengeMethod.S256 };
      const offline = { access_type: "offline", prompt: "consent" };
      return client.generateAuthUrl({
        redirect_uri: redirectUri,
        state,
        scope: [...scopes],
        login_hint: user,
        ...pkce,
        ...offline,
      });
    },
    async redeem({ redirectUri, verifier }, { searchParams }) {
      const code = searchParams.get("code") ?? "";
      return tokensFrom(
        (await ask(client.getToken({ code, codeVerifier: verifier, redirect_uri: redirectUri }))).tokens,
      );
    },
    async byDevice() {
      throw new Problem(
        "Google allows no device code for mail. Leave out --device, and paste the address that the browser ends on.",
      );
    },
    async revoke({ refresh_token: token }) {
      const url = given.revoke_url ?? (atGoogle ? GOOGLE_REVOKE_URL : undefined);
      if (!url) return false;
      // Not revokeToken(), which puts the token in the URL. 400 means that it is void already.
      const validateStatus = (status: number): boolean => status === 200 || status === 400;
      const data = new URLSearchParams({
        token,
        client_id: given.client_id ?? "",
        client_secret: given.client_secret ?? "",
      });
      await ask(client.transporter.request({ url, method: "POST", data, validateStatus }));
      return true;
    },
  };
}

/** The token came straight from the issuer over TLS, so its signature adds nothing (OpenID Connect §3.1.3.7). */
function accountIn(idToken: string | null | undefined): string | undefined {
  try {
    return fieldOf(JSON.parse(Buffer.from(idToken?.split(".")[1] ?? "", "base64url").toString()), "email");
  } catch {
    return undefined;
  }
}

/** Google Workspace's domain-wide delegation. */
export async function delegatedToken(
  key: ServiceAccount,
  subject: string,
  scopes: readonly string[],
  timeoutMs: number,
): Promise<string> {
  const transporter = new gaxios.Gaxios(transporterOptions(timeoutMs));
  // The library knows only Google's own URL, whatever the key says.
  transporter.interceptors.request.add({
    resolved: async (options) => ({
      ...options,
      url: new URL(key.token_uri),
      retry: false,
      retryConfig: undefined,
    }),
  });
  const client = new JWT({
    email: key.client_email,
    key: key.private_key,
    subject,
    scopes: [...scopes],
    transporter,
  });
  const remedy = `In the Workspace admin console, delegate ${scopes.join(" ")} to ${key.client_email}, and check that ${subject} exists.`;
  const { access_token } = await asking(key.token_uri, timeoutMs, remedy, client.authorize());
  if (!access_token) throw refusal(key.token_uri, 200, undefined, remedy);
  return access_token;
}
