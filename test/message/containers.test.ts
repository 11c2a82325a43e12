import fc from "fast-check";
import { expect, test } from "vitest";
import { sourceOfBytes } from "../../src/message/bytes.js";
import { filesOf } from "../../src/message/summarize.js";
import { file, mail, multipart, part, summaryOf } from "./mime.js";
import { appleSingle, binaryPart, binHex, smime, tnef, uuencode } from "./packers.js";

const hello = part("text/plain", "Hello");
const SEEDED = { seed: 4, numRuns: 25 };

const FORMATS: Record<string, (name: string, content: Buffer) => string> = {
  TNEF: (name, content) => binaryPart("application/ms-tnef; name=winmail.dat", tnef({ [name]: content })),
  AppleSingle: (name, content) => binaryPart("application/applefile", appleSingle(name, content)),
  AppleDouble: (name, content) =>
    multipart(
      "appledouble",
      binaryPart(`application/applefile; name="%${name}"`, appleSingle(name, Buffer.alloc(0), 0x00051607)),
      binaryPart(`application/octet-stream; name="${name}"`, content),
    ),
  BinHex: (name, content) => part("application/mac-binhex40; name=a.hqx", binHex(name, content)),
  "BinHex in the text": (name, content) => part("text/plain", binHex(name, content)),
  "uuencode in the text": (name, content) => part("text/plain", uuencode(name, content)),
  "x-uuencode": (name, content) =>
    part("image/png", uuencode(name, content), "Content-Transfer-Encoding: x-uuencode"),
};

const bytes = fc
  .array(fc.tuple(fc.oneof(fc.nat(255), fc.constant(0x90), fc.constant(0)), fc.integer({ min: 1, max: 5 })), {
    minLength: 1,
    size: "medium",
  })
  .map((runs) => Buffer.concat(runs.map(([byte, count]) => Buffer.alloc(count, byte))));

test.each(Object.entries(FORMATS))("%s gives up its file byte for byte", async (_, pack) => {
  await fc.assert(
    fc.asyncProperty(bytes, async (content) => {
      const raw = mail(multipart("mixed", hello, pack("a plan.pdf", content)));
      const attachment = { name: "a plan.pdf", type: "application/pdf", size: content.length };
      expect(await summaryOf(raw)).toMatchObject({ text: "Hello", attachments: [attachment] });
      const chunks = [];
      for (const found of await filesOf(sourceOfBytes(Buffer.from(raw)))) {
        for await (const chunk of found.content()) chunks.push(chunk);
      }
      expect(Buffer.concat(chunks)).toEqual(content);
    }),
    SEEDED,
  );
});

test.each(Object.entries(FORMATS))("damage to %s spoils nothing else", async (_, pack) => {
  const whole = pack("a.pdf", Buffer.alloc(200, "plan"));
  const start = whole.indexOf("\r\n\r\n") + 4;
  const edits = fc.array(
    fc.tuple(fc.integer({ min: start, max: whole.length }), fc.constantFrom("A", "/", "", "\r\n")),
  );
  await fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const damaged = changes.reduce(
        (text, [at, put]) => text.slice(0, at) + put + text.slice(at + 1),
        whole,
      );
      const { snippet, problem = "damaged" } = await summaryOf(mail(multipart("mixed", hello, damaged)));
      expect([snippet.slice(0, 5), problem]).toEqual(["Hello", expect.stringContaining("damaged")]);
    }),
    SEEDED,
  );
});

test("TNEF supplies the text where the mail has none", async () => {
  const { snippet, attachments } = await summaryOf(
    mail(binaryPart("application/ms-tnef", tnef({}, "Only here"))),
  );
  expect([snippet, attachments]).toEqual(["Only here", []]);
});

test("attached mails are opened at any depth", async () => {
  const attach = (inner: string) => multipart("mixed", part("message/rfc822", mail(inner, "Inner")));
  const nested = Array.from({ length: 40 }).reduce<string>(
    attach,
    multipart("mixed", hello, file("deep.pdf", 9)),
  );
  expect(await summaryOf(mail(nested))).toMatchObject({
    snippet: "Hello",
    attachments: [{ name: "deep.pdf" }],
  });
});

test("opaque S/MIME shows its text if it is signed, and says so if it is encrypted", async () => {
  const wrapped = (action: "sign" | "encrypt") =>
    summaryOf(
      mail(
        binaryPart(
          "application/pkcs7-mime; name=smime.p7m",
          smime(multipart("mixed", hello, file("a.pdf", 5000)), action),
        ),
      ),
    );
  expect(await wrapped("sign")).toMatchObject({
    kind: "signed",
    text: "Hello",
    attachments: [{ size: 5000 }],
  });
  expect(await wrapped("encrypt")).toMatchObject({ kind: "encrypted", text: "", attachments: [] });
});
