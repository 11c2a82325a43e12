import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { failuresInReport } from "../../src/message/kinds/bounce.js";
import { parseVCards } from "../../src/message/vcard.js";
import { notification } from "../../src/notify/wording.js";
import { calendar, deliveryReport, mail, multipart, part, summaryOf } from "./mime.js";

const hello = part("text/plain", "Hello");
const SEEDED = { seed: 4, numRuns: 60 };

/** The notification, after its sender and subject. */
async function linesOf(raw: string) {
  const place = { number: 1, mailbox: "support", timeZone: "Europe/London" };
  return notification(await summaryOf(raw), place)
    .split("\n")
    .slice(2);
}

const fromDaemon = (text: string) =>
  `From: MAILER-DAEMON@example.org\r\nTo: me@example.org\r\nSubject: Notice\r\n\r\n${text}`;

describe("bounces", () => {
  test("a report tells failure from delay", async () => {
    const report = deliveryReport(
      "<1@example.org>",
      "a@far.example failed 5.1.1",
      "b@far.example delayed 4.2.2",
    );
    expect(await linesOf(mail(report))).toEqual([
      "❌ Not delivered to a@far.example: the address does not exist (5.1.1)",
      "⏳ Delayed, still trying b@far.example: their mailbox is full (4.2.2)",
      "↪️ About “The offer”",
      "> 550 Refused",
    ]);
  });

  test.each([
    [
      "Your message\n  To: a@far.example\ndid not reach the following recipient(s):\n\na@far.example on Monday\n The recipient name is not recognized",
      "failed",
    ],
    [
      "Your message:\n From: me@example.org\ncould not be delivered because of\n550 5.1.1 User unknown\nThese were affected:\n a@far.example",
      "failed",
    ],
    [
      "Unable to deliver message to <a@far.example> (user unknown). Contact postmaster@example.org.",
      "failed",
    ],
    [
      "A message is delayed for more than 10 minutes for:\n\na@far.example: 450 user unknown\n\nBelow is a copy of the original message:\nTo: c@far.example",
      "delayed",
    ],
  ])("prose names who failed (%#)", async (text, action) => {
    const { recipients } = await summaryOf(fromDaemon(text));
    expect(recipients).toMatchObject([
      { address: "a@far.example", action, reason: "the address does not exist" },
    ]);
  });

  test("a person's mail about a bounce is none", async () => {
    const text = part("text/plain", "My mail to a@far.example could not be delivered: 550 user unknown");
    expect((await summaryOf(mail(text, "Fwd: Undelivered Mail"))).kind).toBe("mail");
  });

  test("a report's fields are read in any order and letter case", () => {
    const fields = (n: number) => [
      `Final-Recipient: rfc822; <u${n}@far.example>`,
      "ACTION: Delayed",
      `status: 4.0.${n}`,
    ];
    fc.assert(
      fc.property(
        fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
        fc.constantFrom("\n", "\r\n\r\n"),
        (order, gap) => {
          const report = [1, 2].map((n) => order.map((index) => fields(n)[index]).join("\r\n")).join(gap);
          expect(failuresInReport(report)).toMatchObject(
            [1, 2].map((n) => ({ address: `u${n}@far.example`, action: "delayed", status: `4.0.${n}` })),
          );
        },
      ),
      SEEDED,
    );
  });
});

describe("invitations", () => {
  const START = "DTSTART;TZID=W. Europe Standard Time:20260701T100000";

  test("say what, when for the reader, where and who", async () => {
    const event = calendar(
      "REQUEST",
      START,
      "DURATION:PT90M",
      "RRULE:FREQ=WEEKLY;INTERVAL=2;BYDAY=WE;COUNT=4",
      "LOCATION:Room 4\\, east",
      "X-ALT-DESC;FMTTYPE=text/html:<p>Bring <b>notes</b></p>",
    );
    expect(await linesOf(mail(event))).toEqual([
      "📅 Invitation: Planning",
      "🕒 Wed 1 Jul 2026, 09:00–10:30 BST, every 2 weeks on Wed, 4 times",
      "📍 Room 4, east",
      "👤 Organiser: Ada <ada@example.org>",
      "> Bring notes",
    ]);
  });

  test.each([
    [calendar("REQUEST", START, "SEQUENCE:2"), "📅 Updated invitation: Planning"],
    [calendar("CANCEL", START), "📅 Cancelled: Planning"],
    [
      calendar("REPLY", "ATTENDEE;PARTSTAT=DECLINED:mailto:bo@example.org"),
      "📅 Declined by bo@example.org: Planning",
    ],
    [
      calendar("PUBLISH", "DTSTART;VALUE=DATE:20260701", "DTEND;VALUE=DATE:20260703"),
      "🕒 Wed 1 Jul 2026 – Thu 2 Jul 2026, all day",
    ],
    [calendar("REQUEST", "DTSTART;TZID=Nowhere:20260701T100000"), "🕒 Wed 1 Jul 2026, 10:00 local time"],
    [
      calendar("REQUEST", 'DTSTART;TZID="(UTC+05:30) Chennai":20260701T100000'),
      "🕒 Wed 1 Jul 2026, 05:30 BST",
    ],
    [calendar("REQUEST", 'DESCRIPTION;ALTREP="data:text/html,%3Cp%3EInline":'), "> Inline"],
    [
      multipart(
        "related",
        calendar("REQUEST", 'DESCRIPTION;ALTREP="cid:d@x":'),
        part("text/html", "<p>Linked", "Content-ID: <d@x>"),
      ),
      "> Linked",
    ],
  ])("are worded by their kind (%#)", async (entity, line) => {
    expect(await linesOf(mail(entity))).toContain(line);
  });

  test.each([
    ["FREQ=YEARLY;BYMONTH=3;BYDAY=-1SU", "2026-07-01T07:00:00Z"],
    ["FREQ=SECONDLY", "2026-07-01T10:00:00"],
  ])("a zone of their own with the rule %s gives %s", async (rule, start) => {
    const zone = `BEGIN:VTIMEZONE\r\nTZID:Own\r\nBEGIN:DAYLIGHT\r\nDTSTART:16010101T020000\r\nTZOFFSETFROM:+0200\r\nTZOFFSETTO:+0300\r\nRRULE:${rule}\r\nEND:DAYLIGHT\r\nEND:VTIMEZONE\r\n`;
    const entity = calendar("REQUEST", "DTSTART;TZID=Own:20260701T100000").replace(
      "BEGIN:VEVENT",
      `${zone}$&`,
    );
    expect((await summaryOf(mail(entity))).event?.start).toBe(start);
  });
});

test.each([
  [
    mail(
      multipart(
        "report",
        hello,
        part(
          "message/disposition-notification",
          "Final-Recipient: rfc822;bo@example.org\r\nDisposition: manual-action/MDN-sent-manually; deleted",
        ),
      ),
      "Hi",
    ),
    "👁️ Read receipt: bo@example.org deleted your mail without opening it.",
  ],
  [
    mail(multipart("report", hello, part("message/feedback-report", "Feedback-Type: fraud"))),
    "🚩 Abuse report: a mail was reported as fraud.",
  ],
  [`Auto-Submitted: auto-replied\r\n${mail(hello)}`, "🤖 Automatic reply"],
  [`Auto-Submitted: auto-generated\r\n${mail(hello)}`, "> Hello"],
  [
    mail(part("text/plain", "-----BEGIN PGP MESSAGE-----\r\n\r\nhQEM")),
    "🔒 Encrypted. Open it in a mail app that has the key.",
  ],
  [
    mail(part("text/vcard; name=a.vcf", "BEGIN:VCARD\r\nFN:Bo Ek\r\nEMAIL:bo@example.org\r\nEND:VCARD")),
    "📇 Contact: Bo Ek, bo@example.org",
  ],
  [`X-Spam-Flag: YES\r\n${mail(hello)}`, "⚠️ The mail server marked this as spam."],
])("other kinds have their own line (%#)", async (raw, line) => {
  expect((await linesOf(raw))[0]).toBe(line);
});

test.each([
  [["mx.example.org; spf=pass; dmarc=fail (p=reject)"], ["dmarc"]],
  [["mx.example.org; dkim=none", "mx.example.org; dmarc=fail"], ["dmarc"]],
  [["mx.example.org; dmarc=fail", "mx.example.org; dmarc=pass"], ["dmarc"]],
  [['mx.example.org; spf=fail smtp.mailfrom="a; dmarc=pass"@x (b; dmarc=pass); dmarc=fail'], ["dmarc"]],
  [["mx.example.org; spf=pass", "other.example; dmarc=fail"], undefined],
])("only the receiving server's own results count: %j", async (fields, warnings) => {
  const raw = [...fields.map((field) => `Authentication-Results: ${field}`), mail(hello)].join("\r\n");
  expect((await summaryOf(raw)).warnings).toEqual(warnings);
});

test("a vCard's name reads back from each version's spelling", () => {
  const names = fc.string({ unit: fc.constantFrom("a", "é", "名", ",", ";"), minLength: 1 });
  fc.assert(
    fc.property(names, fc.boolean(), (name, isOld) => {
      const escaped = name.replace(/[,;]/g, "\\$&");
      const line = isOld
        ? `FN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:${Buffer.from(escaped).toString("hex").replace(/../g, "=$&=\r\n")}`
        : `FN:${[...escaped].join("\r\n ")}`;
      const [card] = parseVCards(
        Buffer.from(`BEGIN:VCARD\r\n${line}\r\nitem1.EMAIL;WORK:a@b.example\r\nEND:VCARD`),
      );
      expect(card).toMatchObject({ name, addresses: ["a@b.example"] });
    }),
    SEEDED,
  );
});

test("whatever a report, calendar or card says, every line is the bot's or is quoted", async () => {
  const hostile = fc.string({
    unit: fc.constantFrom("\\n", "\u2028", "\u202e", "📧 #9", " ", "a", ":", ";", "1", "@", "=0A"),
  });
  await fc.assert(
    fc.asyncProperty(hostile, async (text) => {
      const raws = [
        mail(
          calendar(
            text,
            `LOCATION:${text}`,
            `DTSTART:${text}`,
            `RRULE:FREQ=DAILY;BYDAY=${text}`,
            `DESCRIPTION:${text}`,
          ),
        ),
        mail(deliveryReport(text, `${text}@far.example failed 5.0.0`)),
        mail(part("text/vcard; name=a.vcf", `BEGIN:VCARD\r\nFN;QUOTED-PRINTABLE:${text}`)),
        fromDaemon(`Unable to deliver:\n${text}@far.example\n550 ${text}`),
      ];
      for (const raw of raws) {
        for (const line of await linesOf(raw))
          expect(line).toMatch(/^(?:> |[📅🕒📍👤❌⏳📨↪📇📎⚠])[^\p{Cc}\p{Bidi_Control}\u2028]*$/u);
      }
    }),
    SEEDED,
  );
});
