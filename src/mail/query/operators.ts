import { QueryError } from "./error.js";
import { leaf, not } from "./logic.js";
import type { Query, TextField } from "./query.js";
import { readAge, readDate, readSize, type Value } from "./values.js";

export interface Operator {
  readonly name: string;
  /** A value to show in advice. */
  readonly example: string;
  /** Its value is a word and a unit, which people may type with a space between. */
  readonly units?: RegExp;
  read(value: Value, now: Date): Query;
}

const SEEN: Query = leaf({ kind: "seen" });
const STARRED: Query = leaf({ kind: "starred" });
const ATTACHMENT: Query = leaf({ kind: "attachment" });
const SIZE_UNITS = /^(?:[kmg]i?b?|b)$/i;
const AGE_UNITS = /^(?:[hdwmy]|(?:hour|day|week|month|year)s?)$/i;

function text(field: TextField, example: string): Operator {
  return { name: field, example, read: ({ text }) => leaf({ kind: "text", field, text }) };
}

function person(field: TextField): Operator {
  const operator = text(field, "alice");
  return {
    ...operator,
    read(value, now) {
      // Gmail reads it as one's own address; as text it would match every James and acme.com.
      if (!value.quoted && value.text.toLowerCase() === "me") {
        throw new QueryError(`${field}:me is not supported. Type your address after ${field}:.`, value.place);
      }
      return operator.read(value, now);
    },
  };
}

function choice(name: string, shown: readonly string[], choices: Record<string, Query>): Operator {
  const known = new Map(Object.entries(choices));
  return {
    name,
    example: shown[0] ?? "",
    read({ text, place }) {
      const query = known.get(text.toLowerCase());
      if (query) return query;
      const options = new Intl.ListFormat("en-GB", { type: "disjunction" }).format(
        shown.map((option) => `${name}:${option}`),
      );
      throw new QueryError(`There is no ${name}:${text}. Type ${options}.`, place);
    },
  };
}

function since(time: Date): Query {
  return leaf({ kind: "since", time });
}

function size(kind: "larger" | "smaller"): Operator {
  return {
    name: kind,
    example: "5M",
    units: SIZE_UNITS,
    read: (value) => leaf({ kind, bytes: readSize(value) }),
  };
}

function named(name: string, kind: "folder" | "mailbox", example: string): Operator {
  return { name, example, read: ({ text }) => leaf({ kind, name: text }) };
}

export const BARE_WORD = text("any", "invoice");

export const OPERATORS: readonly Operator[] = [
  person("from"),
  person("to"),
  person("cc"),
  person("bcc"),
  text("subject", "invoice"),
  text("list", "announce.example.org"),
  choice("is", ["unread", "read", "starred"], {
    unread: not(SEEN),
    read: SEEN,
    starred: STARRED,
    flagged: STARRED,
    unstarred: not(STARRED),
  }),
  choice("has", ["attachment"], { attachment: ATTACHMENT, attachments: ATTACHMENT }),
  { name: "after", example: "2026/03/01", read: (value) => since(readDate(value)) },
  { name: "before", example: "2026/03/01", read: (value) => not(since(readDate(value))) },
  { name: "newer_than", example: "2d", units: AGE_UNITS, read: (value, now) => since(readAge(value, now)) },
  {
    name: "older_than",
    example: "2d",
    units: AGE_UNITS,
    read: (value, now) => not(since(readAge(value, now))),
  },
  size("larger"),
  size("smaller"),
  named("in", "folder", "inbox"),
  named("label", "folder", "work"),
  named("box", "mailbox", "support"),
];

export function operatorNamed(name: string): Operator | undefined {
  return OPERATORS.find((operator) => operator.name === name.toLowerCase());
}
