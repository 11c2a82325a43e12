import fc from "fast-check";
import iconv from "iconv-lite";
import libmime from "libmime";
import { describe, expect, test } from "vitest";
import { decodeWords } from "../../src/message/encoded-words.js";
import { ownWords } from "../../src/message/own-words.js";
import { mail, multipart, part, summaryOf } from "./mime.js";

const SAMPLES = {
  "windows-1251": "Здравствуйте, отправляем вам счёт за прошлый месяц",
  "koi8-r": "Здравствуйте, отправляем вам документы за прошлый месяц",
  gb18030: "您好，这是我们上个月的发票，请在月底之前付款。",
  big5: "您好，這是我們上個月的發票，請在月底之前付款。",
  shift_jis: "いつもお世話になっております。請求書をお送りします。",
  "euc-jp": "いつもお世話になっております。請求書をお送りします。",
  "euc-kr": "안녕하세요, 지난 달의 청구서를 보내 드립니다. 감사합니다.",
  "windows-1252": "Voilà la facture que vous avez demandée – merci",
};

describe.each(Object.entries(SAMPLES))("%s", (charset, text) => {
  test.each(["", "; charset=us-ascii", "; charset=utf-8", "; charset=iso-8859-1", "; charset=x-unknown"])(
    "is read in body, subject and file name when declared as %j",
    async (declared) => {
      const named = part(`application/pdf; name="${text.slice(0, 4)}.pdf"`, "x");
      const raw = mail(multipart("mixed", part(`text/plain${declared}`, text), named), text);
      expect(await summaryOf(iconv.encode(raw, charset))).toMatchObject({
        subject: text,
        text,
        attachments: [{ name: `${text.slice(0, 4)}.pdf` }],
      });
    },
  );
});

test.each([
  ["iso-8859-1", "Grüße, UTF-8", "Grüße, UTF-8"],
  ["unicode-1-1-utf-7", "Gr+APwA3w-e", "Grüße"],
  ["iso-2022-kr", "\x1b$)C\x0e>H3g\x0f!", "안녕!"],
  ["us-ascii", "\x1b$BF|K\\\x1b(B", "日本"],
])("reads text declared as %s", async (charset, body, text) => {
  expect((await summaryOf(mail(part(`text/plain; charset=${charset}`, body)))).text).toBe(text);
});

test("encoded words read back, however they were split", () => {
  const text = fc.string({ unit: "grapheme" }).filter((value) => !value.includes("=?"));
  fc.assert(
    fc.property(
      text,
      fc.constantFrom("B", "Q"),
      fc.integer({ min: 20, max: 70 }),
      (value, encoding, length) => {
        expect(decodeWords(`Re: ${libmime.encodeWord(`é${value}`, encoding, length)}`)).toBe(`Re: é${value}`);
      },
    ),
    { seed: 4 },
  );
  expect(decodeWords("=?utf-8?Q?=C3?= =?UTF-8?B?qQ==?= =?utf-8?Q?caf=E9?=")).toContain("caf");
});

test.each([
  ["Yes.\n\nOn Mon, 2 Mar 2026 at 10:00, Ada <ada@example.org>\nwrote:\n> Lunch?", "Yes."],
  ["Am 02.03.2026 um 10:00 schrieb Ada:\n> Essen?\nJa.\n> Wann?\nUm eins.", "Ja. Um eins."],
  ["Yes.\n\nFrom: Ada\nSent: Monday\nTo: Me\n\nLunch?", "Yes."],
  ["Yes.\n-----Original Message-----\nLunch?", "Yes."],
  ["Yes.\n--\nAda Byron, Analyst", "Yes."],
  ["Yes.\n\nSent from my iPhone", "Yes."],
  ["Thanks\nThe file is attached.", "Thanks The file is attached."],
  [
    "Trouble viewing this email? View it in your browser (https://n.example/v?u=1)\nSpring sale",
    "Spring sale",
  ],
  ["I cannot see the report in my browser.", "I cannot see the report in my browser."],
  [
    "[image: Logo]\nPay at https://click.n.example/abc or https://n.example/pay",
    "Pay at or https://n.example/pay",
  ],
])("the sender's own words in %j", (text, own) => {
  expect(ownWords(text)).toBe(own);
});

test("quoted lines never reach the preview", () => {
  const line = fc.oneof(
    fc.lorem(),
    fc.constantFrom("> SECRET", "--", "On 1 May 2026, Ada wrote:", "From: a", "To: b"),
  );
  fc.assert(
    fc.property(fc.array(line), (lines) => !ownWords(lines.join("\n")).includes("SECRET")),
    { seed: 4 },
  );
});

test("a newsletter's preview skips what is hidden, and its text keeps the links", async () => {
  const html = `<div style="max-height: 0; overflow: hidden">Teaser</div><span class=preheader>More&zwnj;&nbsp;&#847;</span>
    <td style="font-size:0px">pad<p style="font-size:14px"><a href="https://n.example/v">View in browser</a></p>
    <p style="font-size:14px">Spring <a href="https://n.example/c?u=1">sale</a></p></td>`;
  const stub = part("text/plain", "Your mail program cannot display HTML.");
  const { snippet, text } = await summaryOf(mail(multipart("alternative", stub, part("text/html", html))));
  expect(snippet).toBe("Spring sale");
  expect(text).toContain("sale <https://n.example/c?u=1>");
});

test("a bare forward previews what it passes on", async () => {
  const text =
    "---------- Forwarded message ---------\nFrom: Ada <a@example.org>\nSubject: Hi\n\nThe key is lost.";
  expect((await summaryOf(mail(part("text/plain", text)))).snippet).toBe("The key is lost.");
});
