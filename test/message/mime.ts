// Builds mail for tests, as text with CRLF line ends.
import { sourceOfBytes } from "../../src/message/bytes.js";
import type { MailSource } from "../../src/message/source.js";
import { type Depth, summarize } from "../../src/message/summarize.js";

export function part(type: string, body: string, ...fields: string[]) {
  return [`Content-Type: ${type}`, ...fields, "", body].join("\r\n");
}

export function multipart(subtype: string, ...parts: string[]) {
  const boundary = `=_${parts.join("").length}_=`;
  const body = parts.map((entity) => `--${boundary}\r\n${entity}\r\n`).join("");
  return part(`multipart/${subtype}; boundary="${boundary}"`, `${body}--${boundary}--\r\n`);
}

export function base64(content: Buffer, lineLength = 76) {
  return content.toString("base64").replace(new RegExp(`.{1,${lineLength}}`, "g"), "$&\r\n");
}

export function file(name: string, size: number, type = "application/pdf") {
  return part(
    type,
    base64(Buffer.alloc(size, "content")),
    `Content-Disposition: attachment; filename="${name}"`,
    "Content-Transfer-Encoding: base64",
  );
}

export function mail(entity: string, subject = "Lunch?") {
  const header = ["From: Ada Byron <ada@example.org>", "To: team@example.org", `Subject: ${subject}`];
  return [...header, "MIME-Version: 1.0", entity].join("\r\n");
}

export function summaryOf(raw: string | Buffer, depth: Depth = "full") {
  return summarize(sourceOfBytes(Buffer.from(raw)), depth);
}

/** Counts what is asked of a source. */
export function metered(source: MailSource) {
  const used = { outlines: 0, reads: 0, bytes: 0 };
  const meter: MailSource = {
    ...source,
    outline() {
      used.outlines += 1;
      return source.outline();
    },
    async read(slices) {
      const pieces = await source.read(slices);
      used.reads += 1;
      used.bytes += Buffer.concat(pieces).length;
      return pieces;
    },
  };
  return { source: meter, used };
}

export function calendar(method: string, ...properties: string[]) {
  const event = [
    "UID:1@example.org",
    "SUMMARY:Planning",
    "ORGANIZER;CN=Ada:mailto:ada@example.org",
    ...properties,
  ];
  const lines = [
    "BEGIN:VCALENDAR",
    `METHOD:${method}`,
    "BEGIN:VEVENT",
    ...event,
    "END:VEVENT",
    "END:VCALENDAR",
  ];
  return part("text/calendar; charset=utf-8", lines.join("\r\n"));
}

/** Each recipient is "ADDRESS ACTION STATUS". */
export function deliveryReport(messageId: string, ...recipients: string[]) {
  const groups = recipients.map((recipient) => {
    const [address, action, status] = recipient.split(" ");
    return `Final-Recipient: rfc822; ${address}\r\nAction: ${action}\r\nStatus: ${status}\r\nDiagnostic-Code: smtp; 550 Refused`;
  });
  return multipart(
    "report; report-type=delivery-status",
    part("text/plain", "See below."),
    part("message/delivery-status", ["Reporting-MTA: dns; mx.example.org", ...groups].join("\r\n\r\n")),
    part("text/rfc822-headers", `Subject: The offer\r\nMessage-ID: ${messageId}\r\n`),
  );
}

/** Cuts a mail into message/partial fragments. Only the last tells the total. */
export function fragments(whole: string, count: number, id = "series@example.org") {
  const lines = whole.split(/(?<=\r\n)/);
  const size = Math.ceil(lines.length / count);
  return Array.from({ length: count }, (_, index) => {
    const type = `message/partial; id="${id}"; number=${index + 1}${index + 1 === count ? `; total=${count}` : ""}`;
    return Buffer.from(
      mail(part(type, lines.slice(index * size, (index + 1) * size).join("")), `Piece ${index + 1}`),
    );
  });
}
