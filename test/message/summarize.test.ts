import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sourceOfBytes } from "../../src/message/bytes.js";
import { summarize } from "../../src/message/summarize.js";
import { base64, file, mail, metered, multipart, part, summaryOf } from "./mime.js";

const hello = part("text/plain", "Hello");
const BASE64 = "Content-Transfer-Encoding: base64";
const QUOTED = "Content-Transfer-Encoding: quoted-printable";
const seeded = { seed: 2, numRuns: 60 };

async function previewWithUsage(raw: string) {
  const { source, used } = metered(sourceOfBytes(Buffer.from(raw)));
  return { summary: await summarize(source, "preview"), used };
}

describe("text", () => {
  test("an ordinary mail takes one read and no outline", async () => {
    const { summary, used } = await previewWithUsage(mail(multipart("mixed", hello, file("a.pdf", 1000))));
    expect(summary).toEqual({
      kind: "mail",
      from: { name: "Ada Byron", address: "ada@example.org" },
      to: [{ name: "", address: "team@example.org" }],
      cc: [],
      subject: "Lunch?",
      snippet: "Hello",
      text: "",
      attachments: [{ name: "a.pdf", type: "application/pdf", size: 1000 }],
    });
    expect(used).toMatchObject({ reads: 1, outlines: 0 });
  });

  test.each([
    ["a charset", part("text/plain; charset=iso-8859-1", "Gr=FC=DFe", QUOTED), "Grüße"],
    ["flowed lines", part("text/plain; format=flowed", "one \r\ntwo\r\nthree"), "one two\nthree"],
    ["plain before HTML", multipart("alternative", hello, part("text/html", "Other")), "Hello"],
    [
      "HTML after a blank",
      multipart("alternative", part("text/plain", " "), part("text/html", "<p>Hi")),
      "Hi",
    ],
    [
      "text around a file",
      multipart("mixed", hello, file("a.pdf", 9), part("text/plain", "Bye")),
      "Hello\n\nBye",
    ],
    ["a part without a header", multipart("mixed", "\r\nBare"), "Bare"],
    ["enriched text", part("text/enriched", "<bold>Now</bold> is the time"), "Now is the time"],
    ["controls and overrides", part("text/plain", "a\0\u001b\u202eb\u2028c\uffff"), "ab\nc"],
  ])("reads %s", async (_, entity, text) => {
    expect((await summaryOf(mail(entity))).text).toBe(text);
  });

  test("the snippet skips quotes and rules, and ends at a word", async () => {
    const { snippet } = await summaryOf(
      mail(part("text/plain", `> Old\r\n-----\r\n${"several ".repeat(99)}`)),
    );
    expect(snippet).toBe(`${"several ".repeat(25).trim()}…`);
  });

  test("finds the words behind a long style sheet", async () => {
    const html = `<style>${"p { color: red }\r\n".repeat(9000)}</style><p>Your order has shipped</p>`;
    expect((await summaryOf(mail(part("text/html", html)), "preview")).snippet).toBe(
      "Your order has shipped",
    );
  });

  test("says where an overlong body was cut, and cuts no character", async () => {
    const body = base64(Buffer.from("€".repeat(400_000)));
    const { text } = await summaryOf(mail(part("text/plain; charset=utf-8", body, BASE64)));
    expect(text).toMatch(/^€{250000,}\n\n\[The rest is too long to show\.\]$/);
  });
});

describe("attachments", () => {
  test("leaves out logos, signatures and other versions of the body", async () => {
    const logo = part("image/png; name=logo.png", "AAAA", "Content-ID: <logo>", BASE64);
    const page = multipart("related", part("text/html", "Hi<img src=cid:logo>"), logo);
    const body = multipart("alternative", page, part("text/calendar", "BEGIN:VCALENDAR"));
    const photo = part(
      "image/jpeg",
      "AAAA",
      "Content-Disposition: inline; filename*=utf-8''f%C3%BC.jpg",
      BASE64,
    );
    const notes = part('text/plain; name="=?utf-8?Q?n=E2=80=AEotes.txt?="', "Notes");
    const signature = file("smime.p7s", 9, "application/pkcs7-signature");
    const summary = await summaryOf(
      mail(multipart("signed", multipart("mixed", body, photo, notes), signature)),
    );
    expect(summary).toMatchObject({ kind: "signed", text: "Hi" });
    expect(summary.attachments).toEqual([
      { name: "fü.jpg", type: "image/jpeg", size: 3 },
      { name: "notes.txt", type: "text/plain", size: 5 },
    ]);
  });

  test("a large mail costs a few kilobytes", async () => {
    const text = part("text/plain", "Many words here.\r\n".repeat(20_000));
    const { summary, used } = await previewWithUsage(
      mail(multipart("mixed", text, file("a.pdf", 3_000_001))),
    );
    expect(summary.attachments).toEqual([{ name: "a.pdf", type: "application/pdf", size: 3_000_001 }]);
    expect(used.bytes).toBeLessThan(10_000);
  });

  test("base64 sizes are exact, whatever the line length and the ending", async () => {
    const sizes = fc.oneof(fc.integer({ min: 1, max: 400 }), fc.integer({ min: 60_000, max: 90_000 }));
    const endings = fc.constantFrom("", "\r\n", "\r\n\r\n\r\n");
    await fc.assert(
      fc.asyncProperty(sizes, fc.constantFrom(60, 64, 72, 76), endings, async (size, width, ending) => {
        const entity = part("image/png", base64(Buffer.alloc(size), width).trimEnd() + ending, BASE64);
        const { attachments } = await summaryOf(mail(multipart("mixed", hello, entity)));
        expect(attachments).toEqual([{ name: "unnamed.png", type: "image/png", size }]);
      }),
      seeded,
    );
  });

  test("a size that only a download could tell is marked as estimated", async () => {
    const table = part("text/csv; name=a.csv", "caf=C3=A9,12\r\n".repeat(10_000), QUOTED);
    const [attachment] = (await summaryOf(mail(multipart("mixed", hello, table)))).attachments;
    expect(attachment?.estimated).toBe(true);
    expect((attachment?.size ?? 0) / 100_000).toBeCloseTo(1, 1);
  });
});

describe("broken mail", () => {
  const nested = Array.from({ length: 40 }).reduce<string>((inner) => multipart("mixed", inner), hello);

  test.each([
    [nested, "its parts are nested more than 30 deep"],
    [multipart("mixed", ...Array(1500).fill(hello)), "it has more than 1000 parts"],
    [part("multipart/mixed; boundary=absent", "Hello"), "its parts are damaged"],
  ])("is still summarized from its header (%#)", async (entity, problem) => {
    expect(await summaryOf(mail(entity))).toMatchObject({ subject: "Lunch?", problem });
  });

  test("the source's own failure is thrown unchanged", async () => {
    const lost = new Error("Connection lost");
    const source = { ...sourceOfBytes(Buffer.from(mail(hello))), read: () => Promise.reject(lost) };
    await expect(summarize(source, "preview")).rejects.toBe(lost);
  });

  test("any damage leaves clean text, and the same summary at both depths", async () => {
    const html = part("text/html", "<p>Hi &#27;&#x202e; <a href=https://example.org>you</a>", QUOTED);
    const whole = mail(multipart("mixed", multipart("alternative", hello, html), html, file("a.pdf", 99)));
    const edit = fc.tuple(fc.nat(whole.length), fc.nat(30), fc.string({ unit: "binary", maxLength: 8 }));
    await fc.assert(
      fc.asyncProperty(fc.array(edit, { maxLength: 6 }), async (edits) => {
        const raw = edits.reduce(
          (text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut),
          whole,
        );
        const { text, ...full } = await summaryOf(raw);
        expect(await summaryOf(raw, "preview")).toEqual({ ...full, text: "" });
        const names = full.attachments.map(({ name }) => name);
        const shown = [full.subject, full.from.name, full.snippet, ...names, text.replace(/[\n\t]/g, "")];
        expect(shown.join("")).not.toMatch(/[\p{Cc}\p{Bidi_Control}\p{Surrogate}]/u);
      }),
      { ...seeded, numRuns: 120 },
    );
  });
});
