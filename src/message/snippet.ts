import { clip } from "./clean.js";
import { borrowedWords, ownWords } from "./own-words.js";
import type { TextReader } from "./text.js";

export const SNIPPET_LENGTH = 200;
/** Bytes of the body to try, in turn. The last is reached only by HTML that has shown no word so far. */
export const FIRST_LOOK = 8 * 1024;
export const SECOND_LOOK = 32 * 1024;
const LAST_LOOK = 512 * 1024;

/** The start of the text as one line, from as few of the body's bytes as will fill it. */
export async function readSnippet(reader: TextReader): Promise<string> {
  let start = await reader.read(FIRST_LOOK);
  if (start.isCut && ownWords(start.prose).length <= SNIPPET_LENGTH) start = await reader.read(SECOND_LOOK);
  if (start.isCut && start.prose === "") start = await reader.read(LAST_LOOK);
  return snippetOf(start.prose);
}

export function snippetOf(prose: string): string {
  const start = prose.slice(0, SECOND_LOOK);
  return clip(ownWords(start) || borrowedWords(start), SNIPPET_LENGTH);
}
