import { QueryError } from "./error.js";
import { and, not, or } from "./logic.js";
import { intendedTerm } from "./near-miss.js";
import { BARE_WORD, type Operator } from "./operators.js";
import type { Query } from "./query.js";
import { type Token, tokenize } from "./tokens.js";

export const MAX_LENGTH = 2000;
export const MAX_TERMS = 100;
export const MAX_DEPTH = 10;

/** Reads Gmail's search language. Ages such as `newer_than:2d` count back from `now`. */
export function parseQuery(text: string, now: Date): Query {
  if (text.length > MAX_LENGTH) {
    throw new QueryError(`This search has ${text.length} characters. Shorten it to ${MAX_LENGTH} or fewer.`);
  }
  const tokens = withoutPunctuation(tokenize(oneCleanLine(text)));
  if (tokens.length === 0) {
    throw new QueryError(
      "There is nothing to search for. Type some words, or terms such as from:alice is:unread.",
    );
  }
  return new Parser(tokens, now).query();
}

function oneCleanLine(text: string): string {
  return text
    .toWellFormed()
    .replace(/[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .normalize("NFC");
}

/** Drops a final full stop, and the dash in a pasted subject such as `Invoice - March`. */
function withoutPunctuation(tokens: readonly Token[]): Token[] {
  return tokens.filter((token, index) => {
    if (token.kind !== "word") return true;
    if (!/^[-−–—]$/.test(token.text)) return token.text !== "";
    if (tokens[index - 1]?.kind === "word" && tokens[index + 1]?.kind === "word") return false;
    throw new QueryError("A minus must touch what it leaves out, as in -from:alice.", token.place);
  });
}

function isJoiner(token: Token | undefined, name: "OR" | "AND"): boolean {
  return (
    token?.kind === "word" && (token.text.toUpperCase() === name || (name === "OR" && token.text === "|"))
  );
}

/**
 *     sequence = either { [AND] either }
 *     either   = term { OR term }
 *     term     = [-] [operator:] ( word | "phrase" | ( sequence ) | { sequence } )
 *
 * `operator` is the one that bare words fall under, as in `from:(alice OR bob)`.
 */
class Parser {
  readonly #tokens: readonly Token[];
  readonly #now: Date;
  #position = 0;
  #depth = 0;
  #terms = 0;

  constructor(tokens: readonly Token[], now: Date) {
    this.#tokens = tokens;
    this.#now = now;
  }

  query(): Query {
    const parts = this.#sequence(BARE_WORD);
    const extra = this.#peek();
    if (extra) throw new QueryError(`This ${extra.text} closes nothing. Remove it.`, extra.place);
    return and(parts);
  }

  #peek(ahead = 0): Token | undefined {
    return this.#tokens[this.#position + ahead];
  }

  /** The next token, unless the search or the group ends there. */
  #upcoming(ahead = 0): Token | undefined {
    const token = this.#peek(ahead);
    return token?.kind === "close" ? undefined : token;
  }

  /** Steps over a joiner that has a term after it, and returns that term's first token. */
  #afterJoiner(name: "OR" | "AND"): Token | undefined {
    const next = isJoiner(this.#peek(), name) ? this.#upcoming(1) : undefined;
    if (next) this.#position += 1;
    return next;
  }

  #sequence(operator: Operator): Query[] {
    const parts: Query[] = [];
    for (let token = this.#upcoming(); token; token = this.#afterJoiner("AND") ?? this.#upcoming()) {
      parts.push(this.#either(token, operator));
    }
    return parts;
  }

  #either(first: Token, operator: Operator): Query {
    const parts: Query[] = [];
    for (let token: Token | undefined = first; token; token = this.#afterJoiner("OR")) {
      parts.push(this.#term(token, operator));
    }
    return or(parts);
  }

  #term(token: Token, operator: Operator): Query {
    this.#position += 1;
    if (token.kind === "minus") {
      const next = this.#upcoming();
      if (!next)
        throw new QueryError("A minus needs something to leave out, as in -from:alice.", token.place);
      return not(this.#term(next, operator));
    }
    if (token.kind === "operator") {
      const next = this.#upcoming();
      if (!next || next.kind === "operator" || next.kind === "minus")
        throw missingValue(token, token.operator);
      if (next.place.offset > token.place.offset + token.text.length) refuseLoneJoiner(next);
      this.#position += 1;
      return this.#value(next, token.operator);
    }
    refuseLoneJoiner(token);
    refuseNearMiss(token);
    return this.#value(token, operator);
  }

  #value(token: Token, operator: Operator): Query {
    if (token.kind === "open") return this.#group(token, operator);
    if (token.text === "") {
      throw new QueryError("These quotes are empty. Put a phrase between them, or remove them.", token.place);
    }
    this.#terms += 1;
    if (this.#terms > MAX_TERMS) {
      throw new QueryError(
        `A search can have ${MAX_TERMS} terms. Remove some, or split it in two.`,
        token.place,
      );
    }
    const value = {
      operator: operator.name,
      text: token.text + this.#unitAfter(token, operator),
      quoted: token.kind === "phrase",
      place: token.place,
    };
    return operator.read(value, this.#now);
  }

  /** `larger:5 MB` must not become five bytes and the word "MB". */
  #unitAfter(token: Token, { units }: Operator): string {
    const next = this.#peek();
    if (next?.kind !== "word" || !units?.test(next.text) || !/\d$/.test(token.text)) return "";
    this.#position += 1;
    return next.text;
  }

  #group(open: Token, operator: Operator): Query {
    this.#depth += 1;
    if (this.#depth > MAX_DEPTH) {
      throw new QueryError(`Brackets can be nested ${MAX_DEPTH} deep. Remove some of them.`, open.place);
    }
    const parts = this.#sequence(operator);
    const closer = open.text === "(" ? ")" : "}";
    if (this.#peek()?.text !== closer) {
      throw new QueryError(
        `This ${open.text} is never closed. Add a ${closer} where the group ends.`,
        open.place,
      );
    }
    if (parts.length === 0) {
      throw new QueryError("These brackets are empty. Put terms between them, or remove them.", open.place);
    }
    this.#position += 1;
    this.#depth -= 1;
    return open.text === "(" ? and(parts) : or(parts);
  }
}

function missingValue(token: Token, { name, example }: Operator): QueryError {
  return new QueryError(`${name}: needs a value, as in ${name}:${example}.`, token.place);
}

/** In lower case and joining nothing, "or" and "and" are only words. */
function refuseLoneJoiner({ kind, text, place }: Token): void {
  if (kind !== "word" || !["OR", "AND", "|"].includes(text)) return;
  throw new QueryError(
    `${text} needs a term on each side, as in alice ${text} bob. To find the word itself, type "${text}".`,
    place,
  );
}

function refuseNearMiss({ kind, text, place }: Token): void {
  const intended = kind === "word" ? intendedTerm(text) : undefined;
  if (!intended) return;
  throw new QueryError(
    `There is no operator ${text.slice(0, text.indexOf(":"))}:. Did you mean ${intended}? ` +
      "To find the text itself, put it in quotes.",
    place,
  );
}

export const UNREAD_MAIL: Query = parseQuery("is:unread in:watched", new Date());
