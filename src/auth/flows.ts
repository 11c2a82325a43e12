import type { Grant, OAuthClient, Tokens } from "./grant.js";

interface CodeRequest {
  readonly redirectUri: string;
  readonly state: string;
  readonly verifier: string;
  readonly challenge: string;
  readonly scopes: readonly string[];
  readonly user: string;
}

/** What is done with an OAuth issuer. Every failure is thrown as a Problem. */
export interface Flows {
  refresh(grant: Grant): Promise<Tokens>;
  consentUrl(request: CodeRequest): Promise<string>;
  redeem(request: CodeRequest, redirected: URL): Promise<Tokens>;
  byDevice(scopes: readonly string[], show: (url: string, code: string) => void): Promise<Tokens>;
  /** False if the issuer has no way to. */
  revoke(grant: Grant): Promise<boolean>;
}

export interface FlowOptions {
  readonly client: OAuthClient;
  readonly timeoutMs: number;
  /** What to do about a refused grant. */
  readonly remedy: string;
}
