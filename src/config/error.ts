/** The configuration cannot be used. The message is written for the user and holds no secret. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";
}

const MAX_LISTED = 100;

/** One error for all the mistakes found in `origin`, each given as "key: what is wrong". */
export function listMistakes(origin: string, mistakes: readonly string[]): ConfigError {
  const count = mistakes.length === 1 ? "1 mistake" : `${mistakes.length} mistakes`;
  const lines = mistakes.slice(0, MAX_LISTED);
  if (mistakes.length > MAX_LISTED) lines.push(`and ${mistakes.length - MAX_LISTED} more`);
  // A quoted TOML key can hold anything, terminal escapes too.
  const list = lines.map((line) => `\n  - ${line.replace(/\p{Cc}/gu, "?")}`).join("");
  return new ConfigError(`Found ${count} in ${origin}:${list}`);
}

/** One value cannot be read. Whoever asked for it reports the message under the key's name. */
export class UnreadableValue extends Error {}

/** Gives back an `UnreadableValue` instead of throwing it, so that reading can go on. */
export function attempt<T>(read: () => T): T | UnreadableValue {
  try {
    return read();
  } catch (error) {
    if (error instanceof UnreadableValue) return error;
    throw error;
  }
}
