import { readContent } from "../decode.js";
import type { Letter } from "../letter.js";
import { SECOND_LOOK } from "../snippet.js";
import type { Card } from "../summary.js";
import { parseVCards } from "../vcard.js";

const MOST_CARDS = 3;

/** The contact cards among a mail's files. */
export async function readCards({ roles, source }: Letter): Promise<Card[]> {
  const parts = roles.files.filter(
    ({ type, fileName }) => /^text\/(?:x-)?vcard$/.test(type) || /\.vcf$/i.test(fileName),
  );
  const cards: Card[] = [];
  for (const part of parts.slice(0, MOST_CARDS)) {
    cards.push(...parseVCards(await readContent(source, part, SECOND_LOOK), part.params.charset));
  }
  return cards.slice(0, MOST_CARDS);
}
