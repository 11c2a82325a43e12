import { messageOf } from "../common/problem.js";
import { ConfigError } from "../config/error.js";
import { loadConfig } from "../config/load.js";
import type { Config, MailboxConfig } from "../config/schema.js";
import { parseQuery } from "../mail/query/parse.js";

export function configFrom(options: { config?: string }): Promise<Config> {
  return loadConfig({ file: options.config, env: process.env, cwd: process.cwd(), checkQuery });
}

function checkQuery(text: string): string | undefined {
  try {
    parseQuery(text, new Date());
    return undefined;
  } catch (error) {
    return messageOf(error).replace("\n", " ");
  }
}

/** By name or address. Without one, the only mailbox there is. */
export function mailboxNamed({ mailbox }: Config, wanted: string | undefined): MailboxConfig {
  const [box, other] = mailbox.filter(
    ({ name, address }) => !wanted || [name.toLowerCase(), address].includes(wanted.toLowerCase()),
  );
  if (box && !other) return box;
  const lack = wanted ? `There is no mailbox "${wanted}".` : "Say which mailbox with --mailbox.";
  throw new ConfigError(`${lack} The configuration has: ${mailbox.map(({ name }) => name).join(", ")}.`);
}
