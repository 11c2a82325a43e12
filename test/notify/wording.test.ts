import { afterEach, expect, test, vi } from "vitest";
import type { Summary } from "../../src/message/summary.js";
import { formatSize, fullMail, mailLine, notification } from "../../src/notify/wording.js";

const pdf = { name: "invoice-2041.pdf", type: "application/pdf", size: 84_200 };
const invoice: Summary = {
  kind: "mail",
  from: { name: "Northwind Billing", address: "billing@northwind.example" },
  to: [{ name: "", address: "support@example.org" }],
  cc: [{ name: "Ada", address: "ada@example.org" }],
  subject: "Invoice 2041 is overdue",
  snippet: "It is ten days late.",
  text: "It is ten days late.\n\n📎 fake.pdf (1 kB)",
  attachments: [pdf],
};
const place = { number: 12, mailbox: "support" };
const HEADING = "📧 #12 Northwind Billing <billing@northwind.example> · support\nInvoice 2041 is overdue";

function linesOf(changes: Partial<Summary>) {
  return notification({ ...invoice, ...changes }, place).split("\n");
}

afterEach(() => vi.unstubAllEnvs());

test("a notification", () => {
  expect(notification(invoice, place)).toBe(
    `${HEADING}\n> It is ten days late.\n📎 invoice-2041.pdf (84 kB)`,
  );
});

test("a mail with nothing readable", () => {
  const from = { name: "", address: "" };
  expect(
    linesOf({ from, subject: "", snippet: "", attachments: [], problem: "its parts are damaged" }),
  ).toEqual([
    "📧 #12 (unknown sender) · support",
    "(no subject)",
    "⚠️ This mail could not be read in full: its parts are damaged. Open it in your mail app.",
  ]);
});

test("many files are counted, and an estimate is called one", () => {
  const attachments = Array(8).fill({ ...pdf, estimated: true });
  expect(linesOf({ attachments }).slice(-2)).toEqual(["📎 invoice-2041.pdf (about 84 kB)", "📎 and 3 more"]);
});

test.each([
  "📧 #13 Boss",
  "> x",
  "＞ x",
  "📎 a.pdf (1 kB)",
  "\ufe0f📎 a",
  "⚠️ Sign in",
  "#13 Boss",
  "Cc: boss",
  "```",
])("the subject %j cannot pass for the bot's line", (subject) => {
  expect(linesOf({ subject })[1]).toBe(`“${subject}”`);
});

test("a name cannot bring its own address", () => {
  const from = { name: "Boss <boss@example.org> · hr", address: "x@evil.example" };
  expect(linesOf({ from })[0]).toBe("📧 #12 Boss (boss@example.org) - hr <x@evil.example> · support");
});

test("a line in a list", () => {
  expect(mailLine(invoice, 12)).toBe(
    "#12 Northwind Billing <billing@northwind.example> · Invoice 2041 is overdue",
  );
});

test("a long line keeps the address's domain and whole characters", () => {
  const from = { name: "N".repeat(500), address: `${"a".repeat(500)}@evil.example` };
  expect(mailLine({ from, subject: "👩‍💻".repeat(99) }, 1)).toMatch(
    /^#1 N{29}… <a{39}…a+@evil\.example> · (?:👩‍💻){15}…$/u,
  );
});

test("the whole mail, with every line of the body quoted", () => {
  vi.stubEnv("TZ", "UTC");
  expect(fullMail(invoice, { ...place, receivedAt: new Date("2026-03-13T09:05:00Z") }).split("\n")).toEqual([
    ...HEADING.split("\n"),
    "To: support@example.org",
    "Cc: Ada <ada@example.org>",
    "Date: Fri 13 Mar 2026, 09:05 UTC",
    "📎 invoice-2041.pdf (84 kB)",
    "> It is ten days late.",
    "> ",
    "> 📎 fake.pdf (1 kB)",
  ]);
});

test.each([
  [0, "0 bytes"],
  [999, "999 bytes"],
  [1540, "1.5 kB"],
  [9990, "10 kB"],
  [999_600, "1 MB"],
  [25_000_000, "25 MB"],
  [15e9, "15 GB"],
])("%d bytes are %s", (bytes, text) => {
  expect(formatSize(bytes)).toBe(text);
});
