import fc from "fast-check";
import { expect, test } from "vitest";
import { sourceOfBytes } from "../../src/message/bytes.js";
import { file, mail, multipart, part, summaryOf } from "./mime.js";

const clean = mail(multipart("mixed", part("text/plain", "Grüße\r\nAda"), file("a.pdf", 500)));

test.each([
  ["LF", clean.replaceAll("\r\n", "\n")],
  ["CR", clean.replaceAll("\r\n", "\r")],
  ["a byte-order mark", `\ufeff${clean}`],
  ["blank lines first", `\r\n\r\n${clean}`],
  ["an mbox line", `From ada@example.org Mon Mar  2 09:00:00 2026\n${clean}`],
  ["UTF-16LE", Buffer.from(`\ufeff${clean}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${clean}`, "utf16le").swap16()],
  ["unmarked UTF-16", Buffer.from(clean, "utf16le")],
])("a file saved with %s reads like a clean one", async (_, saved) => {
  expect(await summaryOf(saved)).toEqual({ ...(await summaryOf(clean)), text: "Grüße\nAda" });
});

test("each part's body comes back under its section number", async () => {
  const body = fc.array(fc.constantFrom("a", "--", "\r\n", "--=_", " ")).map((pieces) => pieces.join(""));
  await fc.assert(
    fc.asyncProperty(fc.tuple(body, body, body), async (bodies) => {
      const [first = "", ...inner] = bodies.map((text) => part("text/plain", text));
      const source = sourceOfBytes(
        Buffer.from(mail(multipart("mixed", first, multipart("mixed", ...inner)))),
      );
      const found = await source.read(
        ["1", "2.1", "2.2"].map((section) => ({ section, start: 0, length: 999 })),
      );
      expect(found.map(String)).toEqual(bodies);
    }),
    { seed: 2 },
  );
});
