import type { SearchObject } from "imapflow";
import { ALWAYS, type Formula, leaf, NEVER, not, or } from "../../query/logic.js";
import type { MailTerm, TextField } from "../../query/query.js";

/** What a server can test. Each leaf holds exactly one IMAP search key. */
export type Criteria = Formula<SearchObject>;

const FILE_NAME = /\.(?:pdf|docx?|xlsx?|pptx?|od[tsp]|rtf|txt|csv|zip|gz|jpe?g|png|gif|heic|ics|eml)$/i;

export function key(object: SearchObject): Criteria {
  return leaf(object);
}

export function header(name: string, contains: string | true): Criteria {
  return key({ header: { [name]: contains } });
}

/** For the terms that IMAP can test exactly. */
export function criteriaFor(term: Exclude<MailTerm, { kind: "since" | "attachment" }>): Criteria {
  switch (term.kind) {
    case "text": {
      // A phone types a curly apostrophe where the mail may have a straight one.
      const spellings = new Set([term.text, term.text.replaceAll("’", "'")]);
      return or([...spellings].map((text) => containing(term.field, text)));
    }
    case "seen":
      return key({ seen: true });
    case "starred":
      return key({ flagged: true });
    // imapflow drops a size of zero, and the rest of the search would run without it.
    case "larger":
      return term.bytes === 0 ? ALWAYS : key({ larger: term.bytes });
    case "smaller":
      return term.bytes === 0 ? NEVER : key({ smaller: term.bytes });
  }
}

function containing(field: TextField, text: string): Criteria {
  if (field === "list") return header("list-id", text);
  if (field !== "any") return key({ [field]: text });
  // Only TEXT sees the names of attachments. It also sees every header, so that "delivered" or
  // "version" would match all mail.
  if (FILE_NAME.test(text)) return key({ text });
  return or([{ subject: text }, { from: text }, { to: text }, { cc: text }, { body: text }].map(key));
}

/** An object holds each key once, so a key that repeats goes in by De Morgan: NOT (OR (NOT a) (NOT b)). */
export function toSearchObject(criteria: Criteria): SearchObject {
  switch (criteria.kind) {
    case "leaf":
      return criteria.leaf;
    case "not":
      return { not: toSearchObject(criteria.part) };
    case "or":
      return criteria.parts.length > 0 ? { or: criteria.parts.map(toSearchObject) } : { not: { all: true } };
    case "and": {
      const object: SearchObject = criteria.parts.length > 0 ? {} : { all: true };
      const excluded: Criteria[] = [];
      for (const part of criteria.parts) {
        const keys = toSearchObject(part);
        if (Object.keys(keys).some((name) => name === "not" || name in object)) excluded.push(not(part));
        else Object.assign(object, keys);
      }
      return excluded.length > 0 ? { ...object, not: toSearchObject(or(excluded)) } : object;
    }
  }
}
