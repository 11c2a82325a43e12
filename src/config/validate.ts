import type { z } from "zod";
import { listMistakes } from "./error.js";
import { keyAt } from "./keys.js";
import { checkRelations, type QueryCheck } from "./relations.js";
import { type Config, configSchema } from "./schema.js";
import { type Mistake, type Source, valueAt } from "./tree.js";
import { mailAddress } from "./values.js";

/** The configuration that `source` describes, or a `ConfigError` with all that is wrong in it. */
export function validate(source: Source, checkQuery: QueryCheck = () => undefined): Config {
  const result = configSchema.safeParse(source.settings);
  const issues = result.error?.issues.flatMap((issue) => explain(issue, source) ?? []) ?? [];
  const mistakes = [...source.mistakes, ...issues, ...checkRelations(source, checkQuery)];
  const lines = new Set([...source.strays, ...mistakes.map((mistake) => word(mistake, source))]);
  if (result.success && lines.size === 0) return result.data;
  throw listMistakes(source.origin, [...lines]);
}

/** Undefined for an issue that merely follows from another mistake. */
function explain({ path, message }: z.core.$ZodIssue, { settings }: Source): Mistake | undefined {
  const given = valueAt(settings, path);
  const key = keyAt(path);
  if (given === null) return undefined;
  if (given !== undefined || !key) return { path, text: message };
  const address = valueAt(settings, [...path.slice(0, -1), "address"]);
  if (key.derived && !mailAddress.safeParse(address).success) return undefined;
  const description = key.description.replaceAll("`", "").replace(/^./, (first) => first.toLowerCase());
  return { path, text: `is missing; set it to ${description}` };
}

function word({ path, text }: Mistake, source: Source): string {
  const last = path.at(-1);
  const entry = typeof last === "number" && keyAt(path) ? `entry ${last + 1} ` : "";
  return `${source.locate(path)}: ${entry}${text}`;
}
