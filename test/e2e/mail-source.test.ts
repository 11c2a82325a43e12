import type { ImapFlow } from "imapflow";
import { expect } from "vitest";
import { Problem } from "../../src/common/problem.js";
import { fetchMails } from "../../src/mail/imap/listing.js";
import { imapSource } from "../../src/mail/imap/source.js";
import { summarize } from "../../src/message/summarize.js";
import { file, mail, multipart, part, summaryOf } from "../message/mime.js";
import { testOn } from "../world/fixtures.js";

const test = testOn(null);

const hello = part("text/plain; charset=utf-8", "Grüße");
const longText = part("text/plain", "Many words here.\r\n".repeat(9000));
const longHtml = part("text/html", `<style>${"p { color: red }\r\n".repeat(5000)}</style><p>Shipped</p>`);
const pdf = file("report.pdf", 100_001);

const SHAPES = {
  "a small mail": multipart("mixed", hello, file("a.pdf", 500)),
  "one long text": longText,
  "nothing but a file": pdf,
  "nested parts": multipart("mixed", multipart("alternative", part("text/plain", ""), longHtml), pdf, hello),
  "an attached mail": multipart("mixed", hello, part("message/rfc822", mail(multipart("mixed", hello, pdf)))),
  "a large mail inside an attached one": part("message/rfc822", mail(part("message/rfc822", mail(longText)))),
  "a digest": multipart("digest", `\r\n${mail(longText)}`, `\r\n${mail(hello)}`),
  "hundreds of files": multipart(
    "mixed",
    hello,
    ...Array.from({ length: 200 }, (_, n) => file(`${n}.pdf`, 500 + n)),
  ),
  "a wrong boundary": part("multipart/mixed; boundary=absent", longText),
  "no closing boundary": multipart("mixed", hello, pdf).slice(0, -100),
  "too many parts": multipart("mixed", pdf, ...Array(1100).fill(hello)),
};

async function sourceOfFirst(imap: ImapFlow) {
  await imap.mailboxOpen("INBOX");
  const [first] = await imap.fetchAll("1", { uid: true, size: true, headers: true });
  if (!first?.size || !first.headers) throw new Error("The inbox is empty.");
  return imapSource(imap, { uid: first.uid, size: first.size, header: first.headers });
}

test.for(Object.entries(SHAPES))("IMAP and a file agree on %s", async ([, entity], { inbox }) => {
  const raw = Buffer.from(mail(entity));
  await inbox.append("INBOX", raw);
  await inbox.withImap(async (imap) => {
    const source = await sourceOfFirst(imap);
    const fromFile = await summaryOf(raw);
    expect(await summarize(source, "full")).toEqual(fromFile);
    expect(await summarize(source, "preview")).toEqual({ ...fromFile, text: "" });
  });
});

test("a 25 MB mail is summarized from a few kilobytes, and stays unread", async ({ inbox }) => {
  await inbox.append(
    "INBOX",
    Buffer.from(mail(multipart("mixed", longText, file("film.pdf", 18_500_000), pdf))),
  );
  await inbox.withImap(async (imap) => {
    const source = await sourceOfFirst(imap);
    imap.stats(true);
    const summary = await summarize(source, "preview");
    const { received } = imap.stats();
    expect(source.size).toBeGreaterThan(25e6);
    expect(summary.snippet).toMatch(/^Many words here/);
    expect(summary.attachments.map(({ size }) => size)).toEqual([18_500_000, 100_001]);
    // The lower bound shows that the count is of bytes before compression.
    expect(received).toBeGreaterThan(8 * 1024);
    expect(received).toBeLessThan(16 * 1024);
  });
  expect(await inbox.flagsOf("Lunch?")).toEqual([]);
});

test("reads several ranges of one section, and nothing past its end", async ({ inbox }) => {
  await inbox.append("INBOX", Buffer.from(mail(part("text/plain", "0123456789"))));
  const slices = [0, 8, 50].map((start) => ({ section: "1", start, length: 4 }));
  const pieces = await inbox.withImap(async (imap) =>
    (await sourceOfFirst(imap)).read([...slices, { section: "HEADER", start: 0, length: 4 }]),
  );
  expect(pieces.map(String)).toEqual(["0123", "89", "", "From"]);
});

test.for([
  ["small", hello],
  ["large", multipart("mixed", hello, pdf)],
] as const)("says so when another program has deleted a %s mail", async ([, entity], { inbox }) => {
  await inbox.append("INBOX", Buffer.from(mail(entity)));
  await inbox.withImap(async (imap) => {
    const source = await sourceOfFirst(imap);
    await inbox.erase("Lunch?");
    const failure = await summarize(source, "preview").catch((error) => error);
    expect(failure).toBeInstanceOf(Problem);
    expect(failure.message).toMatch(/no longer in its folder/);
  });
});

test("a mail that another program has just deleted is not listed as a blank one", async ({ inbox }) => {
  await inbox.receive({ subject: "Gone" }, { subject: "Kept" });
  await inbox.withImap(async (client) => {
    await client.mailboxOpen("INBOX");
    await inbox.erase("Gone");
    const mails = await fetchMails({ client, path: "INBOX", uidValidity: "1" }, "support", "1:2");
    expect(mails.map(({ header }) => String(header))).toEqual([expect.stringContaining("Subject: Kept")]);
  });
});
