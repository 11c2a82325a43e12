import { clip, clipMiddle } from "../message/clean.js";
import type { Address } from "../message/summary.js";

const LONGEST_ADDRESS = 100;

/** "Name <address>". The address is always shown, as a name proves nothing. */
export function person({ name, address }: Address, longestName = 60): string {
  const shown = clipMiddle(withoutSeparators(address), LONGEST_ADDRESS, 60);
  if (name === "" || name.toLowerCase() === address.toLowerCase()) return shown || "(unknown sender)";
  return `${clip(withoutSeparators(name), longestName)} <${shown || "no address"}>`;
}

/** So that a name cannot bring an address or a mailbox of its own. */
function withoutSeparators(text: string): string {
  return text
    .replace(/[<＜﹤‹〈⟨]/g, "(")
    .replace(/[>＞﹥›〉⟩]/g, ")")
    .replace(/(?<!\S)[·•∙⋅・](?!\S)/g, "-");
}
