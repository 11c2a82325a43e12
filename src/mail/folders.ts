import { distance } from "fastest-levenshtein";
import { Problem } from "../common/problem.js";
import { UnknownFolder } from "./mailbox.js";

/** As IMAP lists it. */
export interface Folder {
  readonly path: string;
  /** The last part of its path. */
  readonly name: string;
  readonly delimiter: string;
  readonly flags: ReadonlySet<string>;
  readonly specialUse?: string | undefined;
}

const ATTRIBUTES = {
  inbox: "\\Inbox",
  sent: "\\Sent",
  drafts: "\\Drafts",
  archive: "\\Archive",
  trash: "\\Trash",
  spam: "\\Junk",
  all: "\\All",
} as const;

export type Role = keyof typeof ATTRIBUTES;

const ROLE_WORDS = new Map<string, Role>([
  ["inbox", "inbox"],
  ["sent", "sent"],
  ["drafts", "drafts"],
  ["draft", "drafts"],
  ["archive", "archive"],
  ["trash", "trash"],
  ["bin", "trash"],
  ["spam", "spam"],
  ["junk", "spam"],
  ["all", "all"],
]);

const SUGGESTIONS = 5;

export function roleNamed(name: string): Role | undefined {
  return ROLE_WORDS.get(loosely(name));
}

/** Empty for an ordinary folder. */
export function roleOf(folders: readonly Folder[], path: string): string {
  return [...ROLE_WORDS.values()].find((role) => folderWithRole(folders, role)?.path === path) ?? "";
}

/** Leaves out the names that only group other folders. */
export function selectable<F extends Folder>(folders: readonly F[]): F[] {
  return folders.filter(
    (folder) => !hasAttribute(folder, "\\Noselect") && !hasAttribute(folder, "\\NonExistent"),
  );
}

export function hasAttribute(folder: Folder, attribute: string): boolean {
  return [...folder.flags].some((flag) => flag.toLowerCase() === attribute.toLowerCase());
}

/** By its attribute (RFC 6154), else by its usual names, which imapflow knows in many languages. */
export function folderWithRole<F extends Folder>(folders: readonly F[], role: Role): F | undefined {
  const candidates = selectable(folders);
  if (role === "inbox") return candidates.find((folder) => folder.path.toUpperCase() === "INBOX");
  const marked = candidates.find((folder) => hasAttribute(folder, ATTRIBUTES[role]));
  // No name proves that a folder holds all mail.
  if (marked || role === "all") return marked;
  return candidates.find((folder) => folder.specialUse === ATTRIBUTES[role]);
}

/** The folder that a person means: a role such as `sent`, a path, or the last part of one. */
export function findFolder<F extends Folder>(folders: readonly F[], mailbox: string, name: string): F {
  const wanted = loosely(name);
  const role = ROLE_WORDS.get(wanted);
  const special = role && folderWithRole(folders, role);
  if (special) return special;

  const candidates = selectable(folders);
  const tests: ((folder: Folder) => boolean)[] = [
    (folder) => folder.path === name,
    (folder) => folder.path.toLowerCase() === name.toLowerCase(),
    (folder) => loosePath(folder) === wanted,
    (folder) => loosePath(folder).endsWith(`/${wanted}`),
  ];
  for (const test of tests) {
    const matches = candidates.filter(test);
    if (matches.length > 1) {
      const paths = matches.slice(0, SUGGESTIONS).map((folder) => folder.path);
      throw new Problem(
        `Mailbox "${mailbox}" has several folders called "${name}". Type the whole name: ${quoted(paths)}.`,
      );
    }
    if (matches[0]) return matches[0];
  }
  const near = nearest(candidates, wanted);
  const advice = near.length > 0 ? ` The nearest are: ${quoted(near)}.` : "";
  throw new UnknownFolder(`Mailbox "${mailbox}" has no folder "${name}".${advice}`);
}

/** Gmail writes the spaces of a label as hyphens. */
function loosely(name: string): string {
  return name
    .normalize("NFC")
    .toLowerCase()
    .replace(/[\s_-]+/g, " ")
    .replaceAll("’", "'");
}

function loosePath({ path, delimiter }: Folder): string {
  return loosely(delimiter ? path.replaceAll(delimiter, "/") : path);
}

function nearest(folders: readonly Folder[], wanted: string): string[] {
  const gap = (folder: Folder): number =>
    loosePath(folder).includes(wanted)
      ? 0
      : Math.min(distance(wanted, loosePath(folder)), distance(wanted, loosely(folder.name)));
  return folders
    .map((folder) => ({ path: folder.path, gap: gap(folder) }))
    .sort((a, b) => a.gap - b.gap)
    .slice(0, SUGGESTIONS)
    .map(({ path }) => path);
}

function quoted(paths: readonly string[]): string {
  return paths.map((path) => `"${path}"`).join(", ");
}
