// The schema seen as sections and keys, for the readers, the log's masking and the manual.
import { z } from "zod";
import { configSchema, type KeyNotes, notes } from "./schema.js";
import { dotted, type Path } from "./tree.js";

export interface Key extends KeyNotes {
  kind: "key";
  /** In a repeated section, the path into its first entry. */
  path: Path;
  variable: string;
  required: boolean;
  fallback: unknown;
}

export interface Section {
  kind: "section";
  /** Written `[[name]]`. */
  repeated: boolean;
  children: ReadonlyMap<string, Key | Section>;
}

/** `xmpp.oauth.client_id` is XMPP_OAUTH_CLIENT_ID, `mailbox.url` MAIL_URL, `admins` MAILBELL_ADMINS. */
export function variableOf(path: Path): string {
  const name = dotted(path);
  const prefixed = name.includes(".") ? name.replace(/^mailbox\./, "mail.") : `mailbell.${name}`;
  return prefixed.replaceAll(".", "_").toUpperCase();
}

function sectionOf(schema: z.core.$ZodType, path: Path): Section | undefined {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault)
    return sectionOf(schema.unwrap(), path);
  if (schema instanceof z.ZodPipe) return sectionOf(schema.in, path) ?? sectionOf(schema.out, path);
  if (schema instanceof z.ZodArray) return sectionOf(schema.element, [...path, 0]);
  return schema instanceof z.ZodObject ? describeSection(schema.shape, path) : undefined;
}

function describeSection(shape: z.core.$ZodShape, path: Path): Section {
  const children = new Map<string, Key | Section>();
  for (const [name, child] of Object.entries(shape)) {
    children.set(name, sectionOf(child, [...path, name]) ?? describeKey(child, [...path, name]));
  }
  return { kind: "section", repeated: path.at(-1) === 0, children };
}

function describeKey(schema: z.core.$ZodType, path: Path): Key {
  const written = notes.get(schema instanceof z.ZodOptional ? schema.unwrap() : schema);
  if (!written) throw new Error(`Declare ${dotted(path)} with key() or optional(), to give it a description`);
  const unset = z.safeParse(schema, undefined);
  const required = !unset.success && !written.derived;
  return { kind: "key", path, variable: variableOf(path), required, fallback: unset.data, ...written };
}

function keysIn(section: Section): Key[] {
  return [...section.children.values()].flatMap((child) => (child.kind === "key" ? child : keysIn(child)));
}

export const ROOT: Section = describeSection(configSchema.in.shape, []);
export const KEYS: readonly Key[] = keysIn(ROOT);

export function keyAt(path: Path): Key | undefined {
  const name = dotted(path);
  return KEYS.find((key) => dotted(key.path) === name);
}
