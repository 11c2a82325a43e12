// Who failed, out of a bounce that is written for people.
import { cleanLine } from "../clean.js";
import type { Header } from "../header.js";
import { plainReason, statusIn } from "./bounce-reasons.js";

export interface Failure {
  readonly address: string;
  readonly action: string;
  readonly status: string;
  /** The refusing server's own words. */
  readonly diagnostic: string;
}

const MOST_LINES = 300;
const LONGEST_LINE = 500;
const ADDRESS = /(?<![\w.+=%-])[\w][\w.+=%'-]{0,99}@[a-z\d][a-z\d.-]{0,200}[a-z\d]/gi;
const COPY_FOLLOWS =
  /^(?:received|return-path|dkim-signature):|^\W*(?:(?:the )?(?:header of the )?(?:original|unsent|returned|undelivered) (?:message|mail)(?: headers?| info)?(?: is| as)?(?: follow\w*)?|message headers follow)\W*$|(?:copy of (?:the|your)|header of the original) .{0,20}(?:message|is following)/i;
/** What stands just before an address that failed, and before one that did not. */
const LEADS_TO_FAILED =
  /(?:^|\b(?:to|for|recipients?|user|address|mailbox|list|errors)|^[45]\d\d[ \d.-]*)[\s:<>"'*([-]*$/i;
const LEADS_TO_OTHER = /\b(?:from|sender|contact|id|reply-to|cc|by|subject)\b[^@]{0,30}$/i;
const DELAYED =
  /has not yet been|(?:is|been) delayed|delivery (?:is )?(?:delayed|incomplete)|warning (?:message )?only|only a (?:temporary|warning)|will (?:be )?(?:retr|keep|continue)|still being retried|\(delay\)|^warning:|delayed mail/i;
const GAVE_UP = /permanent|given up|giving up/i;

/** The server's notice, and the copy of the returned mail that follows it. */
export function splitNotice(text: string): { notice: string; copy: string } {
  const lines = text.split("\n", MOST_LINES).map((line) => line.slice(0, LONGEST_LINE));
  const found = lines.findIndex((line) => COPY_FOLLOWS.test(line.trim()) && !line.includes(">>>"));
  const end = found < 0 ? lines.length : found;
  const copy = lines.slice(end + 1).join("\n");
  return { notice: lines.slice(0, end).join("\n"), copy: copy.trimStart() };
}

export function failuresInProse(notice: string, header: Header, returned: Header): Failure[] {
  const addressesIn = (block: Header, name: string): string[] =>
    block.addresses(name).map(({ address }) => address);
  const bystanders = [
    ...addressesIn(header, "to"),
    ...addressesIn(header, "from"),
    ...addressesIn(returned, "from"),
  ];
  const candidates = [
    addressesIn(header, "x-failed-recipients"),
    ...mentions(notice, bystanders),
    addressesIn(returned, "to"),
  ];
  const addresses = [...new Set(candidates.find((list) => list.some(Boolean)))]
    .filter(Boolean)
    .slice(0, MOST_LINES);
  const isDelay = [notice.replace(/\s+/g, " "), header.text("subject")].some((text) => DELAYED.test(text));
  const action = isDelay && !GAVE_UP.test(notice) ? "delayed" : "failed";

  const starts = addresses.map((address) => notice.lastIndexOf("\n", notice.indexOf(address)) + 1);
  return addresses.map((address, index) => {
    const start = starts[index] ?? 0;
    const own = notice.slice(start, Math.min(...starts.filter((other) => other > start)));
    const diagnostic = diagnosticIn(own) || diagnosticIn(notice);
    return { address, action, diagnostic, status: statusIn(own) || statusIn(diagnostic) };
  });
}

/** The addresses in a notice, in classes from the surest down. */
function mentions(notice: string, bystanders: readonly string[]): string[][] {
  const [listed, introduced, other]: [string[], string[], string[]] = [[], [], []];
  const known = new Set(bystanders.map((address) => address.toLowerCase()));
  let previous = "";
  for (const line of notice.split("\n").filter((each) => each.trim() !== "")) {
    for (const { 0: address, index } of line.matchAll(ADDRESS)) {
      const before = line.slice(Math.max(0, index - 60), index);
      const startsLine = !/\w/.test(before);
      if (/^(?:postmaster|mailer-daemon)@/i.test(address) && !startsLine) continue;
      if (
        startsLine
          ? /(?:from|contact|the address):?$/i.test(previous)
          : LEADS_TO_OTHER.test(before) && !LEADS_TO_FAILED.test(before)
      )
        continue;
      if (startsLine) listed.push(address);
      else if (!known.has(address.toLowerCase()))
        (LEADS_TO_FAILED.test(before) ? introduced : other).push(address);
    }
    previous = line.trim();
  }
  return [listed, introduced, other];
}

/** From the first SMTP reply, or else the first line that gives a reason, to the end of its paragraph. */
function diagnosticIn(text: string): string {
  const reply = text.search(/(?<![\w.:=-])[45][0-7]\d[ -]/);
  const line = text.split("\n").find((each) => plainReason(each, statusIn(each)));
  const start = reply >= 0 ? reply : line ? text.indexOf(line) : text.length;
  return cleanLine(text.slice(start).split(/\n\s*\n|\n\s*[-=*]{3}/, 1)[0] ?? "");
}
