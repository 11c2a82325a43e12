import { createHash, randomBytes } from "node:crypto";
import { Problem } from "../common/problem.js";
import { excerpt } from "../common/wording.js";
import type { Flows } from "./flows.js";
import { type Account, clientOf, type Grant, type OAuthClient, type Tokens } from "./grant.js";
import { flowsFor } from "./issuers.js";
import { awaitRedirect } from "./redirect.js";
import { issuerName } from "./token-endpoint.js";

const IDENTITY_SCOPES = ["openid", "email", "profile", "offline_access"];

export interface SignInOptions {
  readonly client: OAuthClient;
  readonly timeoutMs: number;
  readonly device?: boolean | undefined;
  readonly port?: number | undefined;
  /** Who signs in, if that is not the account itself, as for a shared mailbox. */
  readonly as?: string | undefined;
  /** Shows the consent page's address, and takes pasted ones until the function that it returns is called. */
  showConsent(url: string, offer: (pasted: string) => boolean): () => void;
  showCode(url: string, code: string): void;
}

/** Has a person sign in, and checks who that was and what they allowed. Saves nothing. */
export async function signIn(
  account: Account,
  options: SignInOptions,
): Promise<{ grant: Grant; tokens: Tokens }> {
  const { client, timeoutMs, as: user = account.user } = options;
  if (!client.client_id) {
    throw new Problem(
      "There is no OAuth client. Give Google's downloaded JSON with --client FILE, or set oauth.client_id.",
    );
  }
  const flows = await flowsFor({ client, timeoutMs, remedy: "Try again." });
  const isMicrosoft = issuerName(client.issuer ?? client.token_url) === "Microsoft";
  const identity = [
    "openid",
    "email",
    ...(client.issuer ? ["offline_access"] : []),
    ...(isMicrosoft ? ["profile"] : []),
  ];
  const scopes = [...new Set([...identity, ...account.scopes])];
  // Microsoft's console registers a loopback address by this name only.
  const tokens = options.device
    ? await flows.byDevice(scopes, options.showCode)
    : await byBrowser(flows, options, { scopes, user, host: isMicrosoft ? "localhost" : "127.0.0.1" });

  if (tokens.account && canonical(tokens.account) !== canonical(user)) {
    const other = excerpt(tokens.account);
    throw new Problem(
      `That was ${other}, not ${user}, so nothing was saved. Sign in as ${user}; or, if ${other} has access to it, add --as ${other}.`,
    );
  }
  const granted = tokens.scope?.split(" ").map(shortScope);
  const missing = account.scopes.filter(
    (scope) => !IDENTITY_SCOPES.includes(scope) && granted?.includes(shortScope(scope)) === false,
  );
  if (missing.length > 0)
    throw new Problem(
      `Access to ${missing.join(" and ")} was not granted. Try again, and tick every box on the consent page.`,
    );
  if (!tokens.refreshToken)
    throw new Problem("The issuer gave no refresh token. Allow this client offline access, and try again.");
  return {
    tokens,
    grant: { ...clientOf(client), refresh_token: tokens.refreshToken, signedInAt: Date.now() },
  };
}

async function byBrowser(
  flows: Flows,
  { port = 0, showConsent }: SignInOptions,
  { scopes, user, host }: { scopes: readonly string[]; user: string; host: string },
): Promise<Tokens> {
  const [state, verifier] = [randomBytes(16).toString("base64url"), randomBytes(32).toString("base64url")];
  const redirect = await awaitRedirect(state, host, port);
  try {
    const challenge = createHash("sha256").update(verifier).digest("base64url");
    const request = { redirectUri: redirect.uri, state, verifier, challenge, scopes, user };
    const stop = showConsent(await flows.consentUrl(request), redirect.offer);
    const redirected = await redirect.arrived.finally(stop);
    const error = redirected.searchParams.get("error");
    if (error)
      throw new Problem(
        `The sign-in was refused (${excerpt(error)}). Try again, and allow access on the consent page.`,
      );
    return await flows.redeem(request, redirected);
  } finally {
    redirect.close();
  }
}

/** Microsoft may name a scope with or without its resource. */
function shortScope(scope: string): string {
  return scope.toLowerCase().replace(/^https:\/\/outlook\.office(?:365)?\.com\//, "");
}

/** Gmail ignores dots, and has two names. */
function canonical(address: string): string {
  return address
    .toLowerCase()
    .replace(
      /^(.*)@(?:gmail|googlemail)\.com$/,
      (_, name: string) => `${name.replaceAll(".", "")}@gmail.com`,
    );
}
