// Read receipts (RFC 8098) and abuse reports (RFC 5965), and what all reports share.
import { clip } from "../clean.js";
import { readContent } from "../decode.js";
import { Header } from "../header.js";
import { headlineOf } from "../headline.js";
import type { Letter } from "../letter.js";
import { SECOND_LOOK } from "../snippet.js";
import { allParts } from "../structure.js";
import type { Kind, Original } from "../summary.js";
import type { Details } from "./kind.js";

const RETURNED = /^(?:message\/(?:rfc822|global)|text\/rfc822)(?:-headers?)?$/;
const RECEIPT_PREFIX =
  /^(?:read|not read|gelesen|nicht gelesen|lu|non lu|leído|letto|return receipt \(\w+\)) ?[:-] ?/i;

/** The start of the first part of such a type. */
export async function reportPart(letter: Letter, type: RegExp): Promise<Buffer | undefined> {
  const part = allParts(letter.root).find((each) => type.test(each.type));
  return part && readContent(letter.source, part, SECOND_LOOK);
}

/** A report's fields as one block, however it groups them. */
function fieldsIn(report: Buffer | undefined): Header {
  const lines = report?.toString("latin1").split(/\r?\n/) ?? [];
  return new Header(Buffer.from(lines.filter((line) => line.trim() !== "").join("\n"), "latin1"));
}

/** "rfc822; <a@example.org>" to the address. */
export function addressIn(field: string): string {
  return clip(
    field
      .replace(/^[\w/-]+ ?; ?/, "")
      .replace(/[<>]/g, "")
      .trim(),
    254,
  );
}

/** The header of the mail that a report is about. */
export async function returnedHeader(letter: Letter): Promise<Header | undefined> {
  const start = await reportPart(letter, RETURNED);
  return start && new Header(Buffer.from(start.toString("latin1").trimStart(), "latin1"));
}

export function originalOf(returned: Header | undefined, report: Header, id = ""): Original {
  return {
    subject: returned ? headlineOf(returned).subject : "",
    messageId: clip(id || returned?.text("message-id") || report.text("in-reply-to"), 998),
  };
}

export async function readReceipt(letter: Letter, declared: Kind): Promise<Details | undefined> {
  const report = await reportPart(letter, /^message\/(?:global-)?disposition-notification$/);
  if (!report && declared !== "receipt") return undefined;
  const fields = fieldsIn(report);
  const { from, subject } = headlineOf(letter.header);
  const original = originalOf(
    await returnedHeader(letter),
    letter.header,
    fields.text("original-message-id"),
  );
  const subjectInTitle = RECEIPT_PREFIX.test(subject) ? subject.replace(RECEIPT_PREFIX, "") : "";
  return {
    kind: "receipt",
    snippet: "",
    original: { ...original, subject: original.subject || subjectInTitle },
    receipt: {
      reader: addressIn(fields.text("final-recipient")) || from.address,
      disposition: /; ?([a-z]{1,20})/.exec(fields.text("disposition").toLowerCase())?.[1] ?? "",
    },
  };
}

export async function readFeedback(letter: Letter, declared: Kind): Promise<Details | undefined> {
  const report = await reportPart(letter, /^message\/feedback-report$/);
  // Microsoft's complaints are a bare forward under this subject.
  const isComplaint = /^complaint about message from /i.test(letter.header.text("subject"));
  if (!report && declared !== "feedback" && !isComplaint) return undefined;
  const fields = fieldsIn(report);
  return {
    kind: "feedback",
    snippet: "",
    original: originalOf(await returnedHeader(letter), letter.header),
    complaint: {
      type: /^[a-z-]{1,20}/.exec(fields.text("feedback-type").toLowerCase())?.[0] ?? "abuse",
      recipient: addressIn(fields.text("original-rcpt-to")),
    },
  };
}
