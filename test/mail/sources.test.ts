import fc from "fast-check";
import { expect, test } from "vitest";
import { parseFeed } from "../../src/mail/gmail/feed.js";
import { ReplyReader } from "../../src/mail/pop3/replies.js";
import { Header } from "../../src/message/header.js";
import { sourceOfWire } from "../../src/message/split.js";

test("a POP3 reply is whole only at its end, and its dots are restored", () => {
  const lines = fc.array(fc.stringMatching(/^[.a\xe9]{0,4}$/));
  const property = fc.property(lines, fc.integer({ min: 1, max: 9 }), (texts, size) => {
    const content = texts.map((text) => `${text}\r\n`).join("");
    const wire = Buffer.from(`+OK\r\n${content.replace(/^\./gm, "..")}.\r\n`, "latin1");
    const reader = new ReplyReader();
    for (let at = 0; at < wire.length; at += size) {
      expect(reader.take(true)).toBeUndefined();
      reader.push(wire.subarray(at, at + size));
    }
    expect(reader.take(true).content.toString("latin1")).toBe(content);
  });
  fc.assert(property, { seed: 9 });
});

test("nothing in a feed's entry can add a header or another sender", async () => {
  const text = fc.string({ unit: fc.constantFrom("a", '"', "\\", "<b@c>", ",", "\r\n", "Cc: x", "&") });
  const property = fc.asyncProperty(text, text, async (title, name) => {
    const [subject, author] = [title, name].map((each) =>
      each.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`),
    );
    const entry = `<entry><title>${subject}</title><author><name>${author}</name><email>real@example.org</email></author></entry>`;
    const { count, entries } = await parseFeed(`<feed><fullcount>7</fullcount>${entry}</feed>`);
    const header = new Header(sourceOfWire(entries[0].mail).header);
    expect([count, header.has("cc"), header.addresses("from").map(({ address }) => address)]).toEqual([
      7,
      false,
      ["real@example.org"],
    ]);
  });
  await fc.assert(property, { seed: 9 });
  await expect(parseFeed("<html>Sign in</html>")).rejects.toThrow("did not answer with its feed");
});
