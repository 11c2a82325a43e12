// The lines that say what kind of mail it is. Each starts with a mark of the bot's.
import { clip } from "../message/clean.js";
import type { BouncedRecipient, CalendarEvent, Card, Headline, Summary } from "../message/summary.js";
import { eventTime } from "./dates.js";
import { person } from "./people.js";

const RECIPIENTS_SHOWN = 5;
const WARNINGS = {
  dmarc: "⚠️ The sender's address may be forged: it failed DMARC.",
  spam: "⚠️ The mail server marked this as spam.",
};
const DISPOSITIONS = new Map([
  ["displayed", "opened your mail"],
  ["deleted", "deleted your mail without opening it"],
  ["dispatched", "passed your mail on"],
  ["denied", "declined to say whether your mail was read"],
]);
const COMPLAINTS = new Map([
  ["abuse", "Abuse report: a mail was reported as spam"],
  ["fraud", "Abuse report: a mail was reported as fraud"],
  ["virus", "Abuse report: a mail was reported as carrying a virus"],
  ["auth-failure", "Report: a mail failed sender authentication"],
  ["opt-out", "Report: a recipient wants no more mail"],
  ["not-spam", "Report: a mail was marked as not spam"],
]);
const ANSWERS = new Map([
  ["ACCEPTED", "Accepted"],
  ["DECLINED", "Declined"],
  ["TENTATIVE", "Tentatively accepted"],
]);
const METHODS = new Map([
  ["CANCEL", "Cancelled"],
  ["COUNTER", "New time proposed"],
  ["REQUEST", "Invitation"],
]);

export function warningLines({ warnings = [] }: Headline): string[] {
  return warnings.map((warning) => WARNINGS[warning]);
}

export function kindLines(summary: Summary, timeZone: string | undefined): string[] {
  const { original, cards = [] } = summary;
  const about =
    original?.subject && !summary.subject.includes(original.subject)
      ? [`↪️ About “${clip(original.subject, 120)}”`]
      : [];
  return [...ownLines(summary, timeZone), ...about, ...cards.map(cardLine)];
}

function ownLines(summary: Summary, timeZone: string | undefined): string[] {
  const { kind, recipients = [], receipt, complaint, event } = summary;
  if (event) return eventLines(event, timeZone);
  if (receipt) {
    return [
      `👁️ Read receipt: ${address(receipt.reader)} ${DISPOSITIONS.get(receipt.disposition) ?? "received your mail"}.`,
    ];
  }
  if (complaint) {
    const by = complaint.recipient && ` (sent to ${address(complaint.recipient)})`;
    return [`🚩 ${COMPLAINTS.get(complaint.type) ?? "Abuse report about a mail"}${by}.`];
  }
  if (kind === "bounce") return bounceLines(recipients);
  if (kind === "partial") return [fragmentLine(summary)];
  if (kind === "encrypted") return ["🔒 Encrypted. Open it in a mail app that has the key."];
  if (kind === "signed") return ["✍️ Signed; the signature was not checked."];
  return kind === "auto-reply" ? ["🤖 Automatic reply"] : [];
}

function address(text: string): string {
  return person({ name: "", address: text });
}

function bounceLines(recipients: readonly BouncedRecipient[]): string[] {
  if (recipients.length === 0) return ["❌ A mail was not delivered."];
  const lines = recipients.slice(0, RECIPIENTS_SHOWN).map((recipient) => {
    const to = address(recipient.address);
    const why = `${recipient.reason}${recipient.status && ` (${recipient.status})`}`;
    if (recipient.action === "failed") return `❌ Not delivered to ${to}: ${why}`;
    return recipient.action === "delayed"
      ? `⏳ Delayed, still trying ${to}: ${why}`
      : `📨 Delivered to ${to}`;
  });
  const rest = recipients.length - lines.length;
  return rest > 0 ? [...lines, `❌ and ${rest} more`] : lines;
}

function fragmentLine({ fragment, missing }: Summary): string {
  if (!missing?.length) {
    const total = fragment?.total ? ` of ${fragment.total}` : "";
    return `🧩 ${fragment ? `Part ${fragment.number}${total}` : "A part"} of a mail that was sent in pieces.`;
  }
  const named =
    missing.length > 10
      ? `${missing.slice(0, 10).join(", ")} and ${missing.length - 10} more`
      : missing.join(", ");
  const total = fragment?.total ? `of ${fragment.total}` : "and any after";
  return `🧩 Sent in pieces, and incomplete. Missing: ${missing.length > 1 ? "parts" : "part"} ${named} ${total}. Ask the sender to send it again.`;
}

function eventLines(event: CalendarEvent, timeZone: string | undefined): string[] {
  const { method, attendee, organizer, location, recurrence } = event;
  const what =
    method === "REPLY" ? (ANSWERS.get(event.answer ?? "") ?? "Answered") : (METHODS.get(method) ?? "Event");
  const heading = method === "REQUEST" && event.isUpdate ? "Updated invitation" : what;
  const by = attendee?.address ? ` by ${person(attendee)}` : "";
  const when = [eventTime(event, timeZone), recurrence].filter(Boolean).join(", ");
  return [
    `📅 ${heading}${by}${event.title && `: ${clip(event.title, 120)}`}`,
    when && `🕒 ${when}`,
    location && `📍 ${clip(location, 120)}`,
    !attendee && organizer.address ? `👤 Organiser: ${person(organizer)}` : "",
  ].filter(Boolean);
}

function cardLine({ name, organization, addresses, phones }: Card): string {
  const facts = [name, organization, addresses[0], phones[0]].flatMap((fact) => (fact ? clip(fact, 60) : []));
  return `📇 Contact: ${[...new Set(facts)].join(", ") || "(empty)"}`;
}
