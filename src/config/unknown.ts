import { nearest } from "./nearest.js";

/** What other programs call our keys. */
const SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  url: ["host", "port", "server", "imap", "imap_url"],
  service: ["host", "port", "server", "url"],
  jid: ["user", "username", "address"],
  address: ["email"],
  username: ["login"],
  password: ["pass"],
  nickname: ["nick"],
};

/** Says that `name` is none of `choices` and what would be; `spell` writes a choice in full. */
export function unknownKey(
  name: string,
  choices: readonly string[],
  spell: (choice: string) => string,
): string {
  const meant =
    nearest(name, choices) ??
    choices.find((choice) => SYNONYMS[choice.toLowerCase()]?.includes(name.toLowerCase()));
  return meant
    ? `unknown key; did you mean ${spell(meant)}?`
    : `unknown key; the valid ones here are ${choices.map(spell).join(", ")}`;
}
