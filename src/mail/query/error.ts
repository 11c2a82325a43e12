import { Problem } from "../../common/problem.js";

const SHOWN_BEFORE = 20;
const SHOWN_AFTER = 30;

/** An offset in the text of a search. */
export interface Place {
  readonly source: string;
  readonly offset: number;
}

/** A search that cannot be read: what is wrong, what to type instead, and where. */
export class QueryError extends Problem {
  constructor(advice: string, place?: Place) {
    super(place ? `${advice}\nHere: ${pointAt(place)}` : advice);
    this.name = "QueryError";
  }
}

/** The mark goes in the line itself: a caret below it would drift in a proportional font. */
function pointAt({ source, offset }: Place): string {
  const before = [...source.slice(0, offset)];
  const after = [...source.slice(offset)];
  return [
    before.length > SHOWN_BEFORE ? "…" : "",
    ...before.slice(-SHOWN_BEFORE),
    "👉",
    ...after.slice(0, SHOWN_AFTER),
    after.length > SHOWN_AFTER ? "…" : "",
  ].join("");
}
