import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { chatAccount, mailAccount } from "../auth/accounts.js";
import { fixed } from "../auth/credentials.js";
import { type Account, currentGrant, type OAuthClient, signInSlot } from "../auth/grant.js";
import { flowsFor } from "../auth/issuers.js";
import { signIn } from "../auth/sign-in.js";
import { Problem } from "../common/problem.js";
import { attempt, ConfigError, UnreadableValue } from "../config/error.js";
import { readClientFile } from "../config/google-files.js";
import type { Config } from "../config/schema.js";
import { chatCheck } from "../xmpp/check.js";
import { configFrom, mailboxNamed } from "./options.js";
import { firstFailure, runCheck } from "./run-check.js";
import { atWorkbench, type Workbench } from "./workbench.js";

export interface LoginOptions {
  config?: string;
  client?: string;
  device?: boolean;
  port?: number;
  as?: string;
}

export async function login(name: string, options: LoginOptions): Promise<number> {
  return atWorkbench(await configFrom(options), async (bench) => {
    console.log(await signInAndSave(bench, name, options));
    console.log("A running Mailbell picks this up by itself.");
    return 0;
  });
}

export async function logout(name: string, options: { config?: string }): Promise<number> {
  return atWorkbench(await configFrom(options), async ({ config, vault, timeoutMs }) => {
    const account = accountNamed(config, name);
    const current = await currentGrant(vault, account);
    if (!current) throw new Problem(`Nobody is signed in to ${account.user}.`);
    const { grant, slot } = current;
    const revoked = await (
      await flowsFor({ client: grant, timeoutMs, remedy: "Withdraw the access in your account's settings." })
    ).revoke(grant);
    await vault.remove(slot);
    console.log(
      revoked
        ? `Revoked the sign-in of ${account.user}.`
        : "Forgot the sign-in. Its issuer cannot revoke it for me: withdraw the access in your account's settings.",
    );
    if (account.oauth?.refresh_token) console.log("Remove oauth.refresh_token from the configuration too.");
    return 0;
  });
}

function accountNamed(config: Config, name: string): Account {
  const account =
    name.toLowerCase() === "xmpp" ? chatAccount(config.xmpp) : mailAccount(mailboxNamed(config, name));
  const { oauth } = account;
  if (oauth && !oauth.access_token && !oauth.service_key) return account;
  const section = account.kind === "xmpp" ? "[xmpp.oauth]" : "[mailbox.oauth]";
  throw new ConfigError(
    `${account.user} does not use a sign-in. Give it a ${section} section with a provider or an issuer, and no fixed token or service account.`,
  );
}

/** Saves the sign-in only if the server takes it, and returns what to say of it. */
export async function signInAndSave(bench: Workbench, name: string, options: LoginOptions): Promise<string> {
  const { config, vault, timeoutMs } = bench;
  const account = accountNamed(config, name);
  const client = await clientFor(bench, account, options.client);
  const { grant, tokens } = await signIn(account, {
    ...options,
    client,
    timeoutMs,
    showConsent,
    showCode: (url, code) => console.log(`\nOn any device, open ${url} and enter the code ${code}\n`),
  });
  const credentials = fixed("token", "oauth", tokens.accessToken);
  const [check] =
    account.kind === "xmpp"
      ? [chatCheck(bench.chatOptions(credentials), "", [])]
      : bench.mailbox(mailboxNamed(config, name), credentials).checks();
  const failure = check && firstFailure(await runCheck(check, timeoutMs));
  // Without a name from the issuer, only the server can tell that it was the right account.
  if (failure && !tokens.account) throw new Problem(`The sign-in was not saved: ${failure.text}`);
  await vault.write(signInSlot(account), JSON.stringify(grant));
  if (failure) throw new Problem(`The sign-in is saved, but ${failure.text}`);
  const warning = tokens.refreshLife
    ? " It will end within days: publish the app in Google's console, and sign in again."
    : "";
  return `Signed in as ${account.user}.${warning}`;
}

async function clientFor(
  { vault }: Workbench,
  account: Account,
  file: string | undefined,
): Promise<OAuthClient> {
  const fromFile = file ? attempt(() => readClientFile(file)) : undefined;
  if (fromFile instanceof UnreadableValue) throw new ConfigError(`${fromFile.message}.`);
  const configured = { token_url: "", ...account.oauth };
  if (fromFile) return { ...configured, ...fromFile };
  if (configured.client_id) return configured;
  return (await currentGrant(vault, account).catch(() => undefined))?.grant ?? configured;
}

function showConsent(url: string, offer: (pasted: string) => boolean): () => void {
  console.log(`\nOpen this address in a browser, and allow access:\n\n${url}\n`);
  console.log(
    "If that browser is on another machine, it ends on a page that does not load. Paste that page's address here.",
  );
  const opener =
    process.platform === "darwin"
      ? "open"
      : (process.env.DISPLAY || process.env.WAYLAND_DISPLAY) && "xdg-open";
  if (opener && process.stdout.isTTY)
    spawn(opener, [url], { stdio: "ignore", detached: true })
      .on("error", () => undefined)
      .unref();
  const lines = createInterface({ input: process.stdin }).on("line", (line) => {
    if (line.trim() !== "" && !offer(line))
      console.log("That is not the address of this sign-in. Paste all of it, from http:// on.");
  });
  return () => lines.close();
}
