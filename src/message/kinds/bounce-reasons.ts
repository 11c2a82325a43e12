/** In order of precedence: what to say, the words that show it, and the status codes (RFC 3463) that do. */
const REASONS: readonly [reason: string, words: RegExp, status?: RegExp][] = [
  [
    "their mailbox is full",
    /(?:mail ?box|inbox|folder|disk) (?:is )?full|over ?quota|quota (?:exceed|full)|exceed\w* .{0,30}(?:quota|storage|local limit)|out of storage|insufficient .{0,10}(?:space|storage)|一杯/i,
    /^.\.2\.2$/,
  ],
  [
    "the mail is too large",
    /too (?:large|big)|size (?:limit|exceed)|exceeds? .{0,30}size/i,
    /^.\.(?:2\.3|3\.4)$/,
  ],
  [
    "their server could not confirm the sender (SPF, DKIM or DMARC)",
    /\b(?:dmarc|spf|dkim)\b|unauthenticated/i,
    /^.\.7\.2[0-6]$/,
  ],
  [
    "their server does not accept the sender's address",
    /sender .{0,20}(?:rejected|verif|denied|unknown)|verification failed for/i,
    /^.\.1\.[78]$/,
  ],
  [
    "their domain does not exist or takes no mail",
    /host (?:or domain name )?(?:not found|unknown)|unknown host|domain (?:name )?(?:not found|does ?n.t exist)|nxdomain|no mx|name service error|unrout\w+ (?:mail )?domain|null mx/i,
    /^.\.(?:1\.2|4\.4)$/,
  ],
  [
    "their account is disabled",
    /(?:account|mailbox|user).{0,40}(?:disabled|suspended|inactive|deactivated|discontinued)/i,
  ],
  [
    "the address does not exist",
    /unknown (?:user|recipient|e-?mail|address|or illegal)|(?:user|recipient|address|mailbox) (?:is )?(?:unknown|not (?:found|listed))|no ?such ?(?:user|mailbox|recipient|address)|no (?:mailbox|valid recipient)|invalid (?:user|recipient|address|mailbox)|(?:does|did)(?: not|n.t) (?:exist|have an? \S+ account)|(?:was|could)n.t (?:be )?found|recip\w*notfound|not (?:listed in|recognized|a (?:valid|registered|known))/i,
    /^.\.1\.(?:1|3|6|10)$/,
  ],
  [
    "their server found a virus or an unsafe file in it",
    /virus|malware|infected|security issue|potential security/i,
  ],
  [
    "their server blocks the sending server",
    /(?:block|black|deny) ?list|spamhaus|\b(?:rbl|dnsbl)\b|reputation|reverse dns|\bptr\b/i,
  ],
  ["their server took it for spam", /\bspam|\bUBE\b|unsolicited|bulk e?mail|content rejected/i],
  ["their server limits how much mail it takes", /rate.?limit|frequency|too many (?:conn|mess|mail|recip)/i],
  [
    "the sender is not allowed to write to this address",
    /not a member|not (?:authori[sz]ed|allowed|permitted) to|permission to post|authentication required/i,
    /^.\.7\.(?:2|13\d?)$/,
  ],
  ["the server would not pass it on", /relay\w* (?:access )?(?:denied|not)|unable to relay/i],
  ["it went round in a loop", /\bloop|too many hops|hop count/i, /^.\.4\.(?:6|14)$/],
  [
    "their server could not be reached",
    /timed? ?out|connection (?:refused|reset|dropped)|lost connection|unreachable|no route|could not connect|expired/i,
    /^.\.4\.\d+$/,
  ],
  ["their server refused it", /was rejected|access denied|\bblocked\b|\bpolicy\b/i, /^.\.7\.\d+$/],
];

/** An enhanced status code, and not a part of an IP address or a version. */
export function statusIn(text: string): string {
  return /(?<![\w.])[245]\.[0-7]\.\d{1,3}(?!\.?\d)/.exec(text)?.[0] ?? "";
}

/** Words count for more than codes, which many servers choose carelessly. */
export function plainReason(diagnostic: string, status: string): string | undefined {
  const words = diagnostic.slice(0, 2000).replace(/\s+/g, " ");
  const codes = [statusIn(words), status];
  const found =
    REASONS.slice(0, -1).find(([, pattern]) => pattern.test(words)) ??
    REASONS.find(([, pattern, code]) => codes.some((each) => code?.test(each)) || pattern.test(words));
  return found?.[0];
}
