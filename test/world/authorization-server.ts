import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import Provider from "oidc-provider";
import type { Page } from "playwright-core";
import { HOST } from "./names.js";
import type { World } from "./world.js";

export const CLIENT = { client_id: "mailbell", client_secret: "client-secret-5d1c" };

/** oidc-provider. It rotates refresh tokens, revokes a grant whose old one comes again, and its tokens open Dovecot. */
export async function authorizationServer(
  world: World,
  scopes = ["https://mail.google.com/"],
): Promise<{ issuer: string; provider: Provider }> {
  const server = createServer();
  await once(server.listen(0, HOST).unref(), "listening");
  const issuer = `http://${HOST}:${(server.address() as AddressInfo).port}`;
  const provider = new Provider(issuer, {
    clients: [
      {
        ...CLIENT,
        application_type: "native",
        token_endpoint_auth_method: "client_secret_post",
        redirect_uris: [`http://${HOST}/`],
        grant_types: ["authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:device_code"],
      },
    ],
    scopes: ["openid", "offline_access", ...scopes],
    claims: { email: ["email"] },
    findAccount: (_context, accountId) => ({
      accountId,
      claims: () => ({ sub: accountId, email: accountId }),
    }),
    features: { deviceFlow: { enabled: true }, revocation: { enabled: true } },
    pkce: { required: () => true },
    rotateRefreshToken: true,
    // As Google does.
    conformIdTokenClaims: false,
    issueRefreshToken: () => true,
    expiresWithSession: () => false,
  });
  provider.on("access_token.saved", ({ accountId, jti }) => world.issuer.issue(accountId, 3600, jti));
  server.on("request", provider.callback());
  return { issuer, provider };
}

/** Signs in and agrees, on a page that shows the server's login form. */
export async function consent(page: Page, user: string): Promise<void> {
  await page.locator("[name=login]").fill(user);
  await page.locator("[name=password]").fill("any");
  await page.getByRole("button", { name: "Sign-in" }).click();
  await page.getByRole("button", { name: "Continue" }).click();
}
