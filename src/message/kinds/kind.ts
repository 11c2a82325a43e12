import type { Header } from "../header.js";
import type { Letter } from "../letter.js";
import { FIRST_LOOK } from "../snippet.js";
import type { Kind, Summary } from "../summary.js";
import { readBounce } from "./bounce.js";
import { readInvitation } from "./invitation.js";
import { readFeedback, readReceipt } from "./reports.js";

/** `snippet` replaces the mail's own; `text` stands in where the mail has none. */
export type Details = Pick<Summary, "kind"> &
  Partial<Pick<Summary, "recipients" | "original" | "receipt" | "complaint" | "event" | "snippet" | "text">>;

const DECLARED = new Map<string, Kind>([
  ["multipart/encrypted", "encrypted"],
  ["multipart/signed", "signed"],
  ["message/partial", "partial"],
  ["delivery-status", "bounce"],
  ["disposition-notification", "receipt"],
  ["feedback-report", "feedback"],
]);
const AUTO_SUBJECT =
  /^\[?(?:auto(?:matic|mated)?[ -]?(?:reply|response|responder)|out of (?:the )?office|abwesenheitsnotiz|automatische antwort|réponse automatique|respuesta automática|risposta automatica|automatisch antwoord|автоответ|自動返信|自動応答|自动回复)\s*(?:auto-?reply\s*)?(?:[:：\]-]|re:|$)/i;

/** The kind that a mail declares in its own header. */
export function declaredKind(header: Header): Kind {
  const { value, params } = header.structured("content-type");
  return DECLARED.get(value) ?? DECLARED.get(params["report-type"]?.toLowerCase() ?? "") ?? "mail";
}

export async function readKind(letter: Letter): Promise<Details> {
  const declared = declaredKind(letter.header);
  if (declared === "partial") return { kind: declared };
  const { text, armour } = await letter.text.read(FIRST_LOOK);
  const protection = letter.protection ?? armour;
  if (protection === "encrypted") return { kind: protection, snippet: "" };
  const autoReply = isAutoReply(letter.header);
  return (
    (await readFeedback(letter, declared)) ??
    (await readReceipt(letter, declared)) ??
    (await readBounce(letter, declared, text)) ??
    (await readInvitation(letter, text)) ?? { kind: autoReply ? "auto-reply" : (protection ?? "mail") }
  );
}

/** RFC 3834, and what programs do instead. "auto-generated" alone is any machine's mail. */
function isAutoReply(header: Header): boolean {
  return (
    /^auto-replied|vacation/i.test(header.text("auto-submitted")) ||
    /^auto.?reply/i.test(header.text("precedence")) ||
    ["x-autoreply", "x-autorespond", "x-autoresponder"].some((name) => header.has(name)) ||
    /vacation/i.test(header.text("x-apple-action")) ||
    AUTO_SUBJECT.test(header.text("subject"))
  );
}
