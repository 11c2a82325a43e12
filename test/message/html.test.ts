import fc from "fast-check";
import { expect, test } from "vitest";
import { readHtml } from "../../src/message/html.js";

test.each([
  [
    "<title>No</title><style>p{}</style><h1>Fish &amp;\n chips</h1><p>to<b>day</b><br>only",
    "Fish & chips\n\ntoday\nonly",
  ],
  ['<div style="color:red; DISPLAY: none"><b>Hidden</b></div>Seen', "Seen"],
  ["<table><tr><td>a<td>b<tr><td>c</table><ul><li>d<li>e</ul>", "a b\nc\n\n• d\n• e"],
  ["Yes<blockquote>Lunch?<br>At one</blockquote>", "Yes\n\n> Lunch?\n> At one"],
  ["<pre>a\n  b</pre>", "a\n  b"],
])("reads %j", (html, text) => {
  expect(readHtml(html).text).toBe(text);
});

test("only the full text has the targets of links", () => {
  expect(
    readHtml('<a href="https://a.example/">Pay</a> at <a href="https://b.example">https://b.example</a>'),
  ).toEqual({
    text: "Pay <https://a.example/> at https://b.example",
    prose: "Pay at https://b.example",
    isCut: false,
  });
});

test("stops at absurd nesting, and says so", () => {
  expect(readHtml(`Start${"<b>".repeat(200_000)}End`)).toMatchObject({ text: "Start", isCut: true });
});

test("keeps every visible word in order, however the tags are jumbled", () => {
  const tags = [
    "<p>",
    "</p>",
    "<div>",
    "</div>",
    "<td>",
    "<br>",
    "</br>",
    "<b>",
    "</b>",
    "<pre>",
    "<!-- x -->",
  ];
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.constantFrom(...tags), fc.nat()), { size: "medium" }), (pieces) => {
      const words = pieces.filter((piece) => typeof piece === "number");
      expect(readHtml(pieces.join("")).prose.replace(/\s/g, "")).toBe(words.join(""));
    }),
    { seed: 2 },
  );
});
