// Microsoft, and any issuer that publishes its endpoints.
import * as openid from "openid-client";
import { networkProblem, timedOut } from "../common/network.js";
import { fieldOf, messageOf, Problem } from "../common/problem.js";
import { excerpt } from "../common/wording.js";
import type { FlowOptions, Flows } from "./flows.js";
import type { Tokens } from "./grant.js";
import { issuerName, refusal } from "./token-endpoint.js";

type Answer = openid.TokenEndpointResponse & openid.TokenEndpointResponseHelpers;

const discovered = new Map<string, openid.Configuration>();

export function openidFlows(issuer: string, { client, timeoutMs, remedy }: FlowOptions): Flows {
  async function discover(): Promise<openid.Configuration> {
    const { client_id: id = "", client_secret: secret } = client;
    // The configuration allows plain http on loopback only.
    const execute = issuer.startsWith("http:") ? [openid.allowInsecureRequests] : [];
    const by = (algorithm: "oidc" | "oauth2"): Promise<openid.Configuration> =>
      openid.discovery(new URL(issuer), id, secret, undefined, {
        execute,
        algorithm,
        timeout: Math.ceil(timeoutMs / 1000),
      });
    const key = JSON.stringify([issuer, id, secret]);
    const found =
      discovered.get(key) ??
      (await by("oidc").catch((error: unknown) => {
        if (fieldOf(error, "code") !== "OAUTH_RESPONSE_IS_NOT_CONFORM") throw error;
        return by("oauth2");
      }));
    discovered.set(key, found);
    return found;
  }

  async function ask<T>(request: (config: openid.Configuration) => Promise<T>): Promise<T> {
    const name = issuerName(issuer);
    try {
      return await request(await discover());
    } catch (error) {
      if (error instanceof openid.ResponseBodyError)
        throw refusal(issuer, error.status, { error: error.error }, remedy);
      if (error instanceof openid.WWWAuthenticateChallengeError)
        throw refusal(issuer, error.status, { error: "invalid_client" }, remedy);
      if (fieldOf(error, "code") === "OAUTH_TIMEOUT") throw timedOut(name, timeoutMs);
      if (error instanceof TypeError && error.cause) throw networkProblem(error.cause, name);
      throw new Problem(
        `${name} gave an answer that cannot be used (${excerpt(messageOf(error))}). Check oauth.issuer.`,
      );
    }
  }

  async function withAccount(config: openid.Configuration, answer: Answer): Promise<Tokens> {
    const claims = answer.claims();
    const named = (source: unknown): string | undefined =>
      fieldOf(source, "email") ?? fieldOf(source, "preferred_username");
    const lookUp = (): Promise<unknown> =>
      openid
        .fetchUserInfo(config, answer.access_token, claims?.sub ?? openid.skipSubjectCheck)
        .catch(() => undefined);
    return { ...tokensFrom(answer), account: named(claims) ?? named(await lookUp()) };
  }

  return {
    refresh: ({ refresh_token }) =>
      ask(async (config) => tokensFrom(await openid.refreshTokenGrant(config, refresh_token))),
    consentUrl: ({ redirectUri, state, challenge, scopes, user }) =>
      ask(async (config) => {
        const pkce = { code_challenge: challenge, code_challenge_method: "S256" };
        // OpenID Connect wants this for offline access; Microsoft would then ask users for what only an admin can grant.
        const prompt = issuerName(issuer) === "Microsoft" ? "select_account" : "consent";
        return openid.buildAuthorizationUrl(config, {
          redirect_uri: redirectUri,
          state,
          scope: scopes.join(" "),
          login_hint: user,
          prompt,
          ...pkce,
        }).href;
      }),
    redeem: ({ state, verifier }, redirected) =>
      ask(async (config) =>
        withAccount(
          config,
          await openid.authorizationCodeGrant(config, redirected, {
            expectedState: state,
            pkceCodeVerifier: verifier,
          }),
        ),
      ),
    byDevice: (scopes, show) =>
      ask(async (config) => {
        const offer = await openid.initiateDeviceAuthorization(config, { scope: scopes.join(" ") });
        show(excerpt(offer.verification_uri), excerpt(offer.user_code));
        return withAccount(config, await openid.pollDeviceAuthorizationGrant(config, offer));
      }),
    revoke: ({ refresh_token }) =>
      ask(async (config) => {
        if (!config.serverMetadata().revocation_endpoint) return false;
        await openid.tokenRevocation(config, refresh_token);
        return true;
      }),
  };
}

function tokensFrom({ access_token, refresh_token, scope }: Answer): Tokens {
  return { accessToken: access_token, refreshToken: refresh_token, scope };
}
