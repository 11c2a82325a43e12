// Compares a summary with one line of an expected.jsonl. A field that the line lacks is not scored.
import type { Summary } from "../../src/message/summary.js";

export interface Expected {
  file: string;
  kind?: string;
  from?: string;
  subject?: string;
  text_contains?: string;
  /** The declared names of the outer parts, plumbing included. */
  attachments?: string[];
  embedded_files?: string[];
  failed_recipients?: string[];
  delayed_recipients?: string[];
  status?: string;
  dsn_status?: string;
  reason?: string;
}

const PLUMBING = /^(?:smime\.p7[sm]|(?:signature|encrypted)\.asc|winmail\.dat|%.*)$/i;
const PICTURE = /\.(?:png|jpe?g|gif)$/i;
/** Sisimai's classes that have one plain meaning. The others name a rule of its own, and are not scored. */
const REASONS: Record<string, RegExp> = {
  userunknown: /address does not exist/,
  mailboxfull: /mailbox is full/,
  mesgtoobig: /too large/,
  hostunknown: /domain does not exist/,
  spamdetected: /spam/,
  authfailure: /DMARC/,
};

const collapsed = (text: string): string => text.normalize("NFC").replace(/\s+/g, " ").trim();
const asSet = (list: readonly string[]): string =>
  [...new Set(list.map((each) => each.toLowerCase()))].sort().join();

/** Each declared file is listed and no plumbing is. Whatever else is listed has no name or lay inside something. */
function attachmentsAgree(declared: string[], names: string[], raw: string): boolean {
  const left = [...names];
  for (const name of declared.map(collapsed).filter((each) => !PLUMBING.test(each))) {
    const mayBeLeftOut = PICTURE.test(name)
      ? /^content-(?:id|location):/im
      : /^content-type:\s*\S+(?:delivery-status|-headers)/im;
    if (left.includes(name)) left.splice(left.indexOf(name), 1);
    else if (!mayBeLeftOut.test(raw)) return false;
  }
  const hasContainer =
    /message\/(?:rfc822|global)|\.eml|ms-tnef|applefile|pkcs7-mime|binhex|^begin \d{3} /im.test(raw);
  return left.every((name) => !PLUMBING.test(name) && (hasContainer || name.startsWith("unnamed.")));
}

/** For each scored field, whether it is right, and what was found. */
export function compare(
  expected: Expected,
  summary: Summary,
  raw: string,
): [field: string, right: boolean, found: unknown][] {
  const { kind, from, subject, text, recipients = [] } = summary;
  const names = summary.attachments.map(({ name }) => collapsed(name));
  const withAction = (action: string): string[] =>
    recipients.flatMap((one) => (one.action === action ? one.address : []));
  const [failed, delayed, first] = [withAction("failed"), withAction("delayed"), recipients[0]];
  const check = <Field extends keyof Expected>(
    field: Field,
    found: unknown,
    holds: (wanted: NonNullable<Expected[Field]>) => boolean,
  ): [string, boolean, unknown][] => {
    const wanted = expected[field];
    return wanted === undefined ? [] : [[field, holds(wanted), found]];
  };
  const reason = REASONS[expected.reason ?? ""];
  return [
    ...check("kind", kind, (wanted) => wanted === kind),
    ...check("from", from.address, (wanted) => asSet([wanted]) === asSet([from.address])),
    ...check("subject", subject, (wanted) => collapsed(wanted) === collapsed(subject)),
    ...check("text_contains", text.slice(0, 200), (wanted) => collapsed(text).includes(collapsed(wanted))),
    ...check("attachments", names, (wanted) => attachmentsAgree(wanted, names, raw)),
    ...check("embedded_files", names, (wanted) => wanted.every((name) => names.includes(name))),
    ...check("failed_recipients", failed, (wanted) => asSet(wanted) === asSet(failed)),
    ...check("delayed_recipients", delayed, (wanted) => asSet(wanted) === asSet(delayed)),
    ...check("status", first?.status, (wanted) =>
      [wanted, expected.dsn_status ?? wanted].includes(first?.status ?? ""),
    ),
    ...(reason ? check("reason", first?.reason, () => reason.test(first?.reason ?? "")) : []),
  ];
}
