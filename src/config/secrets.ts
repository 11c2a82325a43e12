import { type Key, ROOT, type Section } from "./keys.js";
import type { Config } from "./schema.js";
import { valueAt } from "./tree.js";

/** Every password and token in `config`. */
export function secretsOf(config: Config): string[] {
  return [...new Set(secretsIn(config, ROOT))];
}

function secretsIn(value: unknown, node: Key | Section): string[] {
  if (node.kind === "key") return node.secret && typeof value === "string" ? [value] : [];
  if (Array.isArray(value)) return value.flatMap((entry) => secretsIn(entry, node));
  return [...node.children].flatMap(([name, child]) => secretsIn(valueAt(value, [name]), child));
}
