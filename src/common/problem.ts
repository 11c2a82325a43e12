/** A failure worded for people: the cause and the next step, and never a secret. */
export class Problem extends Error {
  /** Trying again will not help until someone acts, as with a refused password. */
  readonly needsPerson: boolean;

  constructor(message: string, { needsPerson = false }: { needsPerson?: boolean } = {}) {
    super(message);
    this.name = "Problem";
    this.needsPerson = needsPerson;
  }
}

/** Only the message: libraries hang requests, tokens included, on their errors. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}

export function asProblem(error: unknown): Problem {
  return error instanceof Problem ? error : new Problem(messageOf(error));
}

/** A string property of a thrown value, such as a system error's `code`. */
export function fieldOf(error: unknown, name: string): string | undefined {
  const value: unknown = typeof error === "object" && error !== null ? Reflect.get(error, name) : undefined;
  return typeof value === "string" ? value : undefined;
}
