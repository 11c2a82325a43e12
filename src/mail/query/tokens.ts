import { type Place, QueryError } from "./error.js";
import { type Operator, operatorNamed } from "./operators.js";

export type Token = { readonly place: Place } & (
  | { readonly kind: "word" | "phrase" | "open" | "close" | "minus"; readonly text: string }
  | { readonly kind: "operator"; readonly text: string; readonly operator: Operator }
);

const DOUBLE_QUOTE = /["“”„‟«»＂]/;
const DOUBLE_QUOTED = /^["“”„‟«»＂]([^"“”„‟«»＂]*)["“”„‟«»＂]/;
/** Only where they enclose whole words, since they are also apostrophes. */
const SINGLE_QUOTED = /^['‘‚](.+?)['’‘](?=$|[ )}.])/;
/** Phones turn a hyphen into a dash. Two of them start a word, as in `--force`. */
const MINUS = /^[-−–—](?![-−–— ]|$)/;

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let offset = 0;
  while (offset < source.length) {
    if (source[offset] === " ") {
      offset += 1;
      continue;
    }
    const touchesOperator = tokens.at(-1)?.kind === "operator" && source[offset - 1] !== " ";
    const [token, length] = readToken({ source, offset }, touchesOperator);
    tokens.push(token);
    offset += length;
  }
  return tokens;
}

/** Directly after a colon comes a value, whatever it looks like: `subject:to:do`, `to:-admin`. */
function readToken(place: Place, isValue: boolean): [Token, number] {
  const rest = place.source.slice(place.offset);
  const first = rest.charAt(0);
  if ("({".includes(first)) return [{ kind: "open", text: first, place }, 1];
  if (")}".includes(first)) return [{ kind: "close", text: first, place }, 1];

  const [quoted, inner = ""] = DOUBLE_QUOTED.exec(rest) ?? SINGLE_QUOTED.exec(rest) ?? [];
  if (quoted) return [{ kind: "phrase", text: inner.trim(), place }, quoted.length];
  if (DOUBLE_QUOTE.test(first)) {
    throw new QueryError('This quote is never closed. Add a " where the phrase ends.', place);
  }

  if (!isValue) {
    if (MINUS.test(rest)) return [{ kind: "minus", text: first, place }, 1];
    const [prefix, name = ""] = /^(\w+):/.exec(rest) ?? [];
    const operator = operatorNamed(name);
    if (prefix && operator) return [{ kind: "operator", text: prefix, operator, place }, prefix.length];
  }

  const word = readWord(rest);
  // Phones end a message with a full stop.
  const text = word === rest ? word.replace(/\.$/, "") : word;
  return [{ kind: "word", text, place }, word.length];
}

/** A word keeps the brackets that it opens itself, as in `wiki/Mail_(protocol)`. */
function readWord(rest: string): string {
  return /^(?:[^ (){}]|\([^ (){}]*\))+/.exec(rest)?.[0] ?? rest;
}
