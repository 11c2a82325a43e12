/** Settings as they were read, before the schema has checked them. */
export type Table = Record<string, unknown>;

/** The way to a value, such as `["mailbox", 0, "url"]`. */
export type Path = readonly PropertyKey[];

export interface Mistake {
  path: Path;
  text: string;
}

/** What a file or the environment says, in the schema's shape. */
export interface Source {
  /** Where the settings came from, for the error's first line. */
  origin: string;
  /** A value that was given but could not be read is null here, and has a mistake. */
  settings: Table;
  mistakes: Mistake[];
  /** Mistakes that belong to no valid key, in their final wording. */
  strays: string[];
  /** A key as the user writes it. */
  spell(path: Path): string;
  /** The same, with whatever it takes to find it among its like. */
  locate(path: Path): string;
}

export function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce(
    (value, step) => (isTable(value) || Array.isArray(value) ? Reflect.get(value, step) : undefined),
    root,
  );
}

/** The path without its list positions, such as "mailbox.url". */
export function dotted(path: Path): string {
  return path.filter((step) => typeof step === "string").join(".");
}
