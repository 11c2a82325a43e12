import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { attempt, ConfigError, UnreadableValue } from "./error.js";
import { fromToml } from "./from-toml.js";
import { fromVariables } from "./from-variables.js";
import { readClientFile, readServiceAccount, type ServiceAccount } from "./google-files.js";
import { microsoftIssuer } from "./providers.js";
import type { QueryCheck } from "./relations.js";
import type { Config, OAuthConfig } from "./schema.js";
import { readTextFile, resolvePath } from "./text-file.js";
import { validate } from "./validate.js";
import { Variables } from "./variables.js";

export interface LoadOptions {
  /** What `--config` names: a TOML or `.env` file. */
  file?: string | undefined;
  env: NodeJS.ProcessEnv;
  cwd: string;
  checkQuery?: QueryCheck;
}

/** Reads `file`, else `mailbell.toml`, else the environment and `.env`. Throws `ConfigError`. */
export async function loadConfig({ file, env, cwd, checkQuery }: LoadOptions): Promise<Config> {
  const path = file ? resolvePath(cwd, file) : firstFile(join(cwd, "mailbell.toml"), join(cwd, ".env"));
  const folder = path ? dirname(path) : cwd;
  const main = path ? read(path) : undefined;
  const toml = main && isToml(main) ? main : undefined;
  const companion = toml && firstFile(join(folder, ".env"), join(cwd, ".env"));
  const dotenv = toml ? (companion ? read(companion) : undefined) : main;
  const variables = new Variables(env, folder, dotenv);
  const source = toml
    ? fromToml(toml.text, toml.name, variables)
    : fromVariables(variables, main ? `${main.name} and the environment` : "the environment");
  if (!source) throw new ConfigError(howToBegin(path, cwd));
  return withFiles(validate(source, checkQuery), folder);
}

/** The same for TOML that is not in a file yet. */
export function configOfToml(text: string, origin: string, folder: string, env: NodeJS.ProcessEnv): Config {
  return withFiles(validate(fromToml(text, origin, new Variables(env, folder))), folder);
}

/** Resolves paths against the configuration's folder, and reads the files that they name. */
function withFiles(config: Config, folder: string): Config {
  const keys = new Map<string, ServiceAccount>();
  function completed(oauth: OAuthConfig): OAuthConfig {
    const { provider, tenant, client_json, service_account: keyFile } = oauth;
    if (keyFile && !keys.has(keyFile)) keys.set(keyFile, readServiceAccount(resolvePath(folder, keyFile)));
    return {
      ...(provider === "microsoft" && { issuer: microsoftIssuer(tenant) }),
      ...oauth,
      ...(client_json && readClientFile(resolvePath(folder, client_json))),
      ...(keyFile && { service_key: keys.get(keyFile) }),
    };
  }
  const complete = <T extends { oauth?: OAuthConfig | undefined }>(account: T): T =>
    account.oauth ? { ...account, oauth: completed(account.oauth) } : account;
  const result = attempt(() => ({
    ...config,
    xmpp: complete(config.xmpp),
    mailbox: config.mailbox.map(complete),
  }));
  if (result instanceof UnreadableValue) throw new ConfigError(`${result.message}.`);
  return { ...result, data_dir: resolvePath(folder, config.data_dir) };
}

interface TextFile {
  name: string;
  text: string;
}

// A folder is passed over: Python's virtual environments are often called ".env".
function firstFile(...paths: string[]): string | undefined {
  return paths.find((path) => existsSync(path) && !statSync(path).isDirectory());
}

function read(path: string): TextFile {
  const text = attempt(() => readTextFile(path, path));
  if (text instanceof UnreadableValue) throw new ConfigError(`${text.message}.`);
  return { name: path, text };
}

/** The name decides; where it says nothing (a pipe, a mounted secret), a `[section]` does. */
function isToml({ name, text }: TextFile): boolean {
  if (/\.toml$/i.test(name)) return true;
  if (/\.env(\.|$)/i.test(basename(name))) return false;
  return /^[ \t]*(\[|xmpp[ \t]*[.=])/m.test(text);
}

function howToBegin(path: string | undefined, cwd: string): string {
  const packaged = (name: string): string => fileURLToPath(new URL(`../../${name}`, import.meta.url));
  const opening = path
    ? [`No configuration found: ${path} gives none of Mailbell's variables a value.`, "To begin, fill in"]
    : [
        `No configuration found: there is no mailbell.toml or .env in ${cwd}.`,
        `To begin, run "mailbell init", or copy ${packaged(".env.example")} to .env and fill in`,
      ];
  return [
    ...opening,
    "XMPP_JID, XMPP_PASSWORD, MAIL_ADDRESS, MAIL_PASSWORD and MAIL_USERS.",
    `Every key is described in ${packaged("docs/configuration.md")}.`,
  ].join("\n");
}
