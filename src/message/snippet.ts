import { cleanLine, clip } from "./clean.js";
import type { TextReader } from "./text.js";

const SNIPPET_LENGTH = 200;
/** Bytes of the body to try, in turn. The last is reached only by HTML that has shown no word so far. */
const FIRST_LOOK = 8 * 1024;
const SECOND_LOOK = 32 * 1024;
const LAST_LOOK = 512 * 1024;

const QUOTED_LINE = /^[ \t]*>.*$/gm;
const RULE = /([-=_*~#─━])\1{2,}/g;

/** The start of the text as one line, from as few of the body's bytes as will fill it. */
export async function readSnippet(reader: TextReader): Promise<string> {
  let start = await reader.read(FIRST_LOOK);
  if (start.isCut && ownWords(start.prose).length <= SNIPPET_LENGTH) start = await reader.read(SECOND_LOOK);
  if (start.isCut && start.prose === "") start = await reader.read(LAST_LOOK);
  return clip(ownWords(start.prose) || cleanLine(start.prose), SNIPPET_LENGTH);
}

function ownWords(prose: string): string {
  return cleanLine(prose.replace(QUOTED_LINE, "").replace(RULE, " "));
}
