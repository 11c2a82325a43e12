import { UnreadableValue } from "./error.js";

const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)\})?/g;
const MAX_LENGTH = 65_536;
const ESCAPE_HINT = 'write "$${" for a literal "${"';

/** Replaces each `${NAME}` in `text`. `$${` gives a literal `${`; any other `$` stays as it is. */
export function expand(text: string, lookUp: (name: string) => string | undefined): string {
  let length = text.length;
  return text.replace(REFERENCE, (match, name: string | undefined) => {
    if (match === "$${") return "${";
    if (!name) throw new UnreadableValue(`has a "\${" that starts no \${NAME}; ${ESCAPE_HINT}`);
    const value = lookUp(name);
    if (value === undefined) {
      // In the middle of a password, what looks like a name is a part of the secret.
      const variable = match === text ? name : "a variable";
      throw new UnreadableValue(
        `refers to ${variable}, which is not set; set it in the environment or .env, or ${ESCAPE_HINT}`,
      );
    }
    length += value.length;
    if (length > MAX_LENGTH) throw new UnreadableValue(`expands to more than ${MAX_LENGTH} characters`);
    return value;
  });
}
