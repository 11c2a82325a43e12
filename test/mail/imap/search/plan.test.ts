import { expect, test } from "vitest";
import type { FolderQuery } from "../../../../src/mail/imap/search/match.js";
import { planSearches } from "../../../../src/mail/imap/search/plan.js";
import { Scope } from "../../../../src/mail/imap/search/scope.js";
import { isAlways } from "../../../../src/mail/query/logic.js";
import { parseQuery } from "../../../../src/mail/query/parse.js";
import { inMailbox } from "../../../../src/mail/query/query.js";
import { folderList } from "../folder-list.js";

const folders = folderList("INBOX", "Work", "All \\All", "Out \\Sent", "Bin \\Trash", "Stars \\Flagged");

function show(query: FolderQuery): string {
  if (isAlways(query)) return "*";
  if (query.kind === "not") return `-${show(query.part)}`;
  if (query.kind !== "leaf") return query.parts.map(show).join(` ${query.kind} `);
  if (query.leaf.kind === "label") return `label:${query.leaf.label}`;
  return query.leaf.kind === "text" ? query.leaf.text : query.leaf.kind;
}

function plan(text: string, hasLabels: boolean) {
  const query = inMailbox(parseQuery(text, new Date()), "work");
  const searches = planSearches(query, new Scope("work", folders, ["inbox"]), hasLabels);
  return Object.fromEntries(searches.map(({ folder, query }) => [folder.path, show(query)]));
}

test.each([
  ["x", { All: "x" }],
  ["in:watched x", { INBOX: "x" }],
  ["in:sent OR x", { All: "x", Out: "*" }],
  ["in:anywhere x", { All: "x", Bin: "x" }],
  ["-in:inbox x", { Work: "x", Out: "x" }],
])("with an \\All folder: %s", (text, expected) => expect(plan(text, false)).toEqual(expected));

test.each([
  ["in:inbox x", { INBOX: "x" }],
  ["-in:sent x", { All: "-label:sent and x" }],
  ["in:archive", { All: "-label:INBOX" }],
  ["in:work -in:inbox", { Work: "-label:INBOX" }],
  ["in:anywhere -in:inbox", { All: "-label:INBOX", Bin: "*" }],
])("on Gmail: %s", (text, expected) => expect(plan(text, true)).toEqual(expected));
