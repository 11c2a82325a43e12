import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { ConfigError } from "../../src/config/error.js";
import { loadConfig } from "../../src/config/load.js";

export const ENV = {
  XMPP_JID: "bot@example.org",
  XMPP_PASSWORD: "chat-secret",
  MAIL_ADDRESS: "ann@gmail.com",
  MAIL_PASSWORD: "mail-secret",
  MAIL_USERS: "ann@example.org",
};

export const DOTENV = Object.entries(ENV)
  .map(([name, value]) => `${name}=${value}\n`)
  .join("");

export const TOML = `[xmpp]
jid = "bot@example.org"
password = "chat-secret"

[[mailbox]]
address = "ann@gmail.com"
password = "mail-secret"
users = ["ann@example.org"]
`;

/** A temporary working folder that holds `files`. */
export function folder(files: Record<string, string | Buffer> = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "mailbell-config-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  const load = (env: NodeJS.ProcessEnv = {}, file?: string) => loadConfig({ cwd, env, file });
  async function refusal(env: NodeJS.ProcessEnv = {}, file?: string) {
    const error = await load(env, file).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConfigError);
    return String(error.message);
  }
  const mistakes = async (env: NodeJS.ProcessEnv = {}) => (await refusal(env)).split("\n  - ").slice(1);
  return { cwd, load, refusal, mistakes };
}
