import { type Assignment, parseDotenv } from "./dotenv.js";
import { attempt, UnreadableValue } from "./error.js";
import { expand } from "./expand.js";
import { readTextFile, resolvePath } from "./text-file.js";

interface Variable {
  value: string | UnreadableValue;
  /** A comment was cut from this value, or from one that it refers to. */
  commented: boolean;
}

/** The real environment laid over a `.env` file. An empty variable counts as unset. */
export class Variables {
  readonly #real = new Map<string, Variable>();
  readonly #saved = new Map<string, Variable>();
  readonly #folder: string;
  /** The names in the file as they are written, without those that only serve a `${NAME}` there. */
  readonly savedNames = new Set<string>();
  /** Mistakes in the file that belong to no key. */
  readonly strays: string[] = [];

  /** `folder` is where relative `NAME_FILE` paths start. */
  constructor(env: NodeJS.ProcessEnv, folder: string, file?: { name: string; text: string }) {
    this.#folder = folder;
    for (const [name, value] of Object.entries(env)) {
      if (value?.trim()) this.#real.set(name, { value: withoutLineEnd(value), commented: false });
    }
    if (!file) return;
    const { assignments, badLines } = parseDotenv(file.text);
    for (const assignment of assignments) this.#assign(assignment);
    for (const line of badLines) {
      this.strays.push(`line ${line} of ${file.name}: must be NAME=value, or a comment that starts with #`);
    }
    if (this.#saved.has("NODE_EXTRA_CA_CERTS") && !this.#real.has("NODE_EXTRA_CA_CERTS")) {
      this.strays.push(
        `NODE_EXTRA_CA_CERTS: has no effect in ${file.name}, as Node.js reads it at start; set it in the real environment`,
      );
    }
  }

  get realNames(): string[] {
    return [...this.#real.keys()];
  }

  /** The value of `name`, or the text of the file that `name_FILE` points to. Throws `UnreadableValue`. */
  get(name: string, { secret }: { secret?: boolean }): string | undefined {
    const variable = this.#find(name);
    if (variable?.value instanceof UnreadableValue) throw variable.value;
    if (secret && variable?.commented) {
      throw new UnreadableValue(
        `the " #" in ${name} could start a comment or be part of the secret; put the value in single quotes`,
      );
    }
    return variable?.value;
  }

  #find(name: string): Variable | undefined {
    const pointer = `${name}_FILE`;
    return (
      this.#either(pointer, this.#real.get(name), this.#real.get(pointer)) ??
      this.#either(pointer, this.#saved.get(name.toUpperCase()), this.#saved.get(pointer.toUpperCase()))
    );
  }

  #either(pointer: string, direct: Variable | undefined, file: Variable | undefined): Variable | undefined {
    if (!file) return direct;
    const value = attempt(() => {
      if (direct) throw new UnreadableValue(`${pointer} is set as well; keep one of the two`);
      if (file.value instanceof UnreadableValue) throw file.value;
      // The path is not shown: people put the secret itself there by mistake.
      const name = `the file that ${pointer} names`;
      const text = withoutLineEnd(readTextFile(resolvePath(this.#folder, file.value), name));
      if (text === "") throw new UnreadableValue(`${name} is empty`);
      return text;
    });
    return { value, commented: false };
  }

  /** As in a shell, a line sees the lines above it, and the last assignment wins. */
  #assign({ name, value: written, quotes, commented, unclosed }: Assignment): void {
    const variable: Variable = { value: written, commented };
    this.savedNames.add(name);
    if (unclosed) {
      variable.value = new UnreadableValue(
        `the value of ${name} starts with a quote but does not end with it; put the whole value in one pair of quotes, of a kind that it does not contain`,
      );
    } else if (quotes !== "single") {
      variable.value = attempt(() =>
        expand(written, (other) => {
          const found = this.#find(other);
          this.savedNames.delete(other);
          variable.commented ||= found?.commented ?? false;
          if (found?.value instanceof UnreadableValue) throw found.value;
          return found?.value;
        }),
      );
    }
    if (variable.value === "") this.#saved.delete(name.toUpperCase());
    else this.#saved.set(name.toUpperCase(), variable);
  }
}

function withoutLineEnd(text: string): string {
  return text.replace(/(?<![\r\n])[\r\n]+$/, "");
}
