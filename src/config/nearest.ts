import { distance } from "fastest-levenshtein";

const MAX_EDITS = 3;
// Under one edit, so that a swap wins a tie: it is the likelier slip.
const SWAP_COST = 0.9;

/** The choice that `word` is most likely a misspelling of, if any is close. Letter case is ignored. */
export function nearest(word: string, choices: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  const limit = Math.min(MAX_EDITS, Math.max(1, Math.floor(typed.length / 3)));
  let best: { choice: string; edits: number } | undefined;
  for (const choice of choices) {
    if (Math.abs(choice.length - typed.length) > limit) continue;
    const edits = editsBetween(typed, choice.toLowerCase());
    if (edits <= limit && (!best || edits < best.edits)) best = { choice, edits };
  }
  return best?.choice;
}

/** Levenshtein distance, except that one pair of swapped letters does not count as two edits. */
function editsBetween(typed: string, choice: string): number {
  let edits = distance(typed, choice);
  for (let at = 0; at + 1 < typed.length; at++) {
    const swapped = typed.slice(0, at) + typed.charAt(at + 1) + typed.charAt(at) + typed.slice(at + 2);
    edits = Math.min(edits, SWAP_COST + distance(swapped, choice));
  }
  return edits;
}
