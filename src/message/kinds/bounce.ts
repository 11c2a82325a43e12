// Delivery reports (RFC 3464), and how to know a bounce that is only prose.
import { decodeBytes } from "../charset.js";
import { cleanLine, clip } from "../clean.js";
import { Header } from "../header.js";
import { headlineOf } from "../headline.js";
import type { Letter } from "../letter.js";
import { SECOND_LOOK, SNIPPET_LENGTH } from "../snippet.js";
import type { BouncedRecipient, Kind } from "../summary.js";
import { type Failure, failuresInProse, splitNotice } from "./bounce-prose.js";
import { plainReason, statusIn } from "./bounce-reasons.js";
import type { Details } from "./kind.js";
import { addressIn, originalOf, reportPart, returnedHeader } from "./reports.js";

const MOST_RECIPIENTS = 100;
const UNEXPLAINED = new Map([
  ["failed", "a server on the way refused it"],
  ["delayed", "a server on the way has not taken it yet"],
]);
const DAEMON = /mail(?:er)?[-_ .]?daemon|post[-_]?master|mail delivery (?:sub)?system|^ ?$/i;
const ROBOT = /(?:^|[ -])(?:no-?reply|admin|sysadmin|administrator|system|owner|bounces?|request)\b\S*@/i;
const SUBJECT =
  /undeliver|non.?deliver|not (?:be )?delivered|returned (?:mail|to sender)|mail returned|deliver(?:y|ing) (?:status|fail|has fail|notif|problem|report|error)|fail(?:ure|ed) (?:notice|deliver)|mail (?:fail|system error|could not)|delayed mail|error sending|not (?:a )?member|unzustellbar|non remis|no se puede entregar|не доставлен|メールエラー|配信(?:不能|エラー)|送信エラー|退信/i;
const PROSE =
  /(?:message|mail)\b.{0,100}(?:(?:not|n.t) (?:yet )?(?:be |been )?(?:deliver|reach|sent\b)|undeliver|rejected|refused|delayed)|(?:unable|failed|able|trying|attempting|error) (?:to )?deliver|deliver\w* .{0,40}(?:fail|error|problem|delay)|fatal errors|permanent (?:error|failure)|unknown user|user unknown|invalid (?:user|recipient)|not a member of|(?:^|\s)5[05]\d[ -]+\D|送信できません|配信できません/i;

export async function readBounce(
  letter: Letter,
  declared: Kind,
  start: string,
): Promise<Details | undefined> {
  const { header } = letter;
  const report = await reportPart(letter, /^message\/(?:global-)?delivery-status$/);
  if (!report && declared !== "bounce" && !soundsLikeBounce(header, start)) return undefined;
  const { notice, copy } = splitNotice((await letter.text.read(SECOND_LOOK)).text);
  const returned = (await returnedHeader(letter)) ?? new Header(Buffer.from(copy));
  const reported = failuresInReport(report ? decodeBytes(report).text : notice);
  const failures = reported.length > 0 ? reported : failuresInProse(notice, header, returned);
  const recipients = failures
    .slice(0, MOST_RECIPIENTS)
    .map(({ address, action, status, diagnostic }): BouncedRecipient => {
      const reason =
        plainReason(diagnostic, status) ?? (failures.length === 1 ? plainReason(notice, "") : undefined);
      return { address, action, status, reason: reason ?? UNEXPLAINED.get(action) ?? "" };
    });
  // Each line of an SMTP reply repeats its code.
  const diagnostic = failures[0]?.diagnostic.replace(/ [45]\d\d[ -][45]\.\d\.\d+(?= )| ?https?:\S+/g, "");
  return {
    kind: "bounce",
    recipients,
    original: originalOf(returned, header),
    ...(diagnostic && { snippet: clip(diagnostic, SNIPPET_LENGTH) }),
  };
}

/** A person who forwards a bounce, or writes of a parcel that was not delivered, sends no bounce. */
function soundsLikeBounce(header: Header, text: string): boolean {
  if (header.has("x-failed-recipients")) return true;
  const { from, subject } = headlineOf(header);
  const sender = `${from.name} ${from.address}`;
  const inProse = (): boolean => PROSE.test(cleanLine(text.slice(0, 2000)));
  if (DAEMON.test(sender)) return SUBJECT.test(subject) || (sender !== " " && inProse());
  const hasNoReturnPath = /^<(?:mailer-daemon[^>]*)?>$/i.test(header.text("return-path"));
  const isFromMachine = hasNoReturnPath || (ROBOT.test(sender) && /\S@\S/.test(text));
  return isFromMachine && SUBJECT.test(subject) && (hasNoReturnPath || inProse());
}

/** Recipients are set apart by blank lines, or only by a field that comes again. */
export function failuresInReport(report: string): Failure[] {
  const groups: Map<string, string>[] = [new Map()];
  for (const line of report.split(/\r?\n(?![ \t]+\S)/)) {
    const [, name = "", value = ""] =
      /^(final-recipient|original-recipient|action|status|diagnostic-code) ?:(.*)/is.exec(line) ?? [];
    if (name === "") continue;
    if (groups.at(-1)?.has(name.toLowerCase())) groups.push(new Map());
    groups.at(-1)?.set(name.toLowerCase(), cleanLine(value));
  }
  return groups.flatMap((fields) => {
    const addresses = ["final-recipient", "original-recipient"].map((name) =>
      addressIn(fields.get(name) ?? ""),
    );
    // The final one may be a pipe or a file that the address led to.
    const address = addresses.find((each) => /^[^|/].*@/.test(each)) ?? addresses.find(Boolean);
    const diagnostic = (fields.get("diagnostic-code") ?? "").replace(/^[\w-]+ ?; ?/, "");
    const status = statusIn(fields.get("status") ?? "") || statusIn(diagnostic);
    const action = /delayed|delivered|relayed|expanded/.exec(fields.get("action")?.toLowerCase() ?? "")?.[0];
    const fallback = status.startsWith("2") ? "delivered" : "failed";
    return address ? [{ address, action: action ?? fallback, status, diagnostic }] : [];
  });
}
