import { distance } from "fastest-levenshtein";
import { OPERATORS } from "./operators.js";

/** Operators of Gmail and other mail programs, and the one to use here. */
const ELSEWHERE = new Map(
  Object.entries({
    sender: "from",
    deliveredto: "to",
    subj: "subject",
    since: "after",
    until: "before",
    newer: "newer_than",
    older: "older_than",
    size: "larger",
    larger_than: "larger",
    smaller_than: "smaller",
    folder: "in",
    category: "in",
    mailbox: "box",
  }),
);

/** What was probably meant by a word such as `form:alice`; nothing for `Re:`, `10:30` or a URL. */
export function intendedTerm(word: string): string | undefined {
  const [, typed, value = ""] = /^([a-z_-]+):(?!\/\/)(.*)$/i.exec(word) ?? [];
  if (!typed) return undefined;
  const name = typed.toLowerCase();
  // "Size: 42" in a pasted line is prose, while "size:42" is an attempt at an operator.
  if (value && name === "filename") return `has:attachment ${value}`;
  const known = value ? ELSEWHERE.get(name) : undefined;
  const meant =
    known ??
    OPERATORS.find((operator) => isSlip(name, operator.name, value.toLowerCase() === operator.example))?.name;
  return meant && `${meant}:${value}`;
}

function isSlip(typed: string, name: string, valueFits: boolean): boolean {
  const edits = distance(typed, name);
  const swapped = edits === 2 && [...typed].sort().join() === [...name].sort().join();
  const stuttered = edits === 1 && typed.replace(/(.)\1/, "$1") === name;
  if (swapped || stuttered) return true;
  // One edit away from a short name lie everyday prefixes such as "id:", "no:" and "bbc:".
  if (name.length <= 3) return edits === 1 && valueFits;
  return edits <= (name.length >= 7 ? 2 : 1);
}
