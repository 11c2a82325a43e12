// The kinds of value that a key can hold. Each also takes text, which is all a variable can give.
// No message repeats the value: a secret may have been pasted in the wrong place.
import { createPrivateKey } from "node:crypto";
import { isIPv4 } from "node:net";
import { domainToASCII } from "node:url";
import { z } from "zod";

const WEEK_SECONDS = 7 * 24 * 60 * 60;
const DOMAIN = String.raw`[\p{L}\p{M}\p{N}_-]+(?:\.[\p{L}\p{M}\p{N}_-]+)*`;
const BARE_JID = new RegExp(String.raw`^[^\s\p{C}"&'/:<>@,;]+@${DOMAIN}$`, "u");
const MAIL_ADDRESS = new RegExp(String.raw`^[^\s\p{C}"<>@,;:]+@${DOMAIN}$`, "u");
const SWITCH_WORDS = new Map([
  ...["true", "yes", "on", "1"].map((word) => [word, true] as const),
  ...["false", "no", "off", "0"].map((word) => [word, false] as const),
]);

function fromText<T>(convert: (text: string) => unknown, schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((value) => (typeof value === "string" ? convert(value.trim()) : value), schema);
}

function asNumber(text: string): number | string {
  return /^[+-]?(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : text;
}

/** Text exactly as given: a password may begin or end with a space. */
export const verbatim = z
  .string("must be text, in quotes")
  .regex(/^\P{Cc}*$/u, "must be one line, without control characters");

export const text = fromText((trimmed) => trimmed, verbatim.min(1, "must not be empty"));

export const paragraphs = fromText(
  (trimmed) => trimmed.replaceAll("\r\n", "\n"),
  z.string("must be text, in quotes").min(1, "must not be empty"),
);

export const privateKey = paragraphs.refine((pem) => {
  try {
    return createPrivateKey(pem).asymmetricKeyType === "rsa";
  } catch {
    return false;
  }
}, "must be an RSA private key in PEM form, without a passphrase");

export const timeZone = text.refine(isTimeZone, "must be a time zone such as Europe/Berlin");

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

/** A table of any keys; a variable gives it as "one=1; two=2". */
export const pairs = fromText(
  (list) =>
    Object.fromEntries(
      list
        .split(";")
        .filter(Boolean)
        .map((pair) => pair.trim().split(/\s*=\s*(.*)/, 2)),
    ),
  z.record(
    z.string(),
    z.union([verbatim, z.boolean(), z.number()], "must be text, a number, true or false").transform(String),
    "must be a table, such as { members-only = true }",
  ),
);

export const label = text.refine((name) => name.length <= 64, "must be at most 64 characters long");

export const onOff = fromText(
  (word) => SWITCH_WORDS.get(word.toLowerCase()),
  z.boolean("must be true or false"),
);

export function oneOf<const Word extends string>(words: readonly Word[]): z.ZodType<Word> {
  return fromText((word) => word.toLowerCase(), z.enum(words, `must be one of ${words.join(", ")}`));
}

export function count(min: number, max?: number): z.ZodType<number> {
  const message = `must be a whole number, ${max ? `from ${min} to ${max}` : `${min} or more`}`;
  return fromText(
    asNumber,
    z
      .int(message)
      .min(min, message)
      .max(max ?? Number.MAX_SAFE_INTEGER, message),
  );
}

export function seconds(min = 0.001): z.ZodType<number> {
  const message = `must be a number of seconds from ${min} to ${WEEK_SECONDS}, such as 30 or 0.5`;
  return fromText(asNumber, z.number(message).min(min, message).max(WEEK_SECONDS, message));
}

function addressLike(pattern: RegExp, decoration: RegExp, message: string): z.ZodType<string> {
  return fromText(
    (address) => address.toLowerCase().normalize("NFC").replace(decoration, ""),
    z.string(message).max(1023, message).regex(pattern, message),
  );
}

export const jid = addressLike(
  BARE_JID,
  /^xmpp:|\.?(\/.*|\?join)?$/g,
  "must be a chat address such as name@example.org",
);

export const mailAddress = addressLike(
  MAIL_ADDRESS,
  /^mailto:/,
  "must be one mail address such as name@example.org",
);

function listOf(entry: z.ZodType<string>, separator: RegExp): z.ZodType<string[]> {
  return fromText(
    (list) => list.split(separator).filter((part) => part.trim() !== ""),
    z.array(entry, 'must be a list, such as ["one", "two"]').transform((entries) => [...new Set(entries)]),
  );
}

export const jids = listOf(jid, /[,;\s]/);

// INBOX is the one folder name in which IMAP ignores letter case.
export const folders = listOf(
  text.transform((name) => (/^inbox$/i.test(name) ? "INBOX" : name.normalize("NFC"))),
  /,/,
).refine((names) => names.length > 0, "must name at least one folder");

/** A URL that `accept` gives back in its normal form, or refuses with undefined. */
function url(message: string, accept: (url: URL) => string | undefined): z.ZodType<string> {
  return text.transform((value, context) => {
    const parsed = URL.canParse(value) ? new URL(value) : undefined;
    const hasLogin = Boolean(parsed?.username || parsed?.password);
    const accepted = parsed && !hasLogin ? accept(parsed) : undefined;
    if (accepted) return accepted;
    context.addIssue(hasLogin ? "must not hold a user name or password; those have their own keys" : message);
    return z.NEVER;
  });
}

/** `SCHEME://host[:port]`, for one of the schemes. */
function serverOf(
  { protocol, hostname, port, pathname, search, hash }: URL,
  schemes: readonly string[],
): string | undefined {
  // URL folds letter case and international names only for the web's own schemes.
  const host = hostname.startsWith("[") ? hostname : domainToASCII(hostname);
  const onlyServer = ["", "/"].includes(pathname + search + hash);
  // Google's services need no host.
  const fits =
    schemes.includes(protocol.slice(0, -1)) &&
    (host || protocol.startsWith("gmail")) &&
    port !== "0" &&
    onlyServer;
  return fits ? `${protocol}//${host}${port && `:${port}`}` : undefined;
}

export function serverUrl(scheme: string, tlsPort: number, startTlsPort: number): z.ZodType<string> {
  return url(
    `must look like ${scheme}s://host:${tlsPort} (TLS) or ${scheme}://host:${startTlsPort} (STARTTLS)`,
    (parsed) => serverOf(parsed, [scheme, `${scheme}s`]),
  );
}

export const mailboxUrl = url(
  "must look like imaps://host:993 (TLS), imap://host:143 (STARTTLS), pop3s://host:995, pop3://host:110, gmail:// or gmail-feed://",
  (parsed) => serverOf(parsed, ["imap", "imaps", "pop3", "pop3s", "gmail", "gmail-feed"]),
);

function isLoopback(hostname: string): boolean {
  return isIPv4(hostname) ? hostname.startsWith("127.") : ["localhost", "[::1]"].includes(hostname);
}

export const tokenUrl = url(
  "must be an https:// URL (http:// is for localhost, 127.0.0.1 and [::1] only)",
  ({ protocol, hostname, href }) =>
    protocol === "https:" || (protocol === "http:" && isLoopback(hostname)) ? href : undefined,
);

/** A server on another machine is reached over verified TLS only. */
export const databaseUrl = text.transform((value, context) => {
  // URL cannot read a user without a host, which is how a socket is named.
  const written = value.replace(/@(?=\/)/, "@localhost");
  const parsed = /^postgres(?:ql)?:\/\//i.test(value) && URL.canParse(written) ? new URL(written) : undefined;
  const host = parsed?.searchParams.get("host") ?? parsed?.hostname ?? "";
  if (parsed && (/^(?:$|\/|%2f)/i.test(host) || isLoopback(host))) return value;
  if (parsed && /^(?:require|verify-\w+)$/.test(parsed.searchParams.get("sslmode") ?? "require")) {
    parsed.searchParams.set("sslmode", "verify-full");
    return parsed.href;
  }
  context.addIssue(
    parsed
      ? "must use sslmode=verify-full for another machine"
      : "must look like postgres://user:password@host/database",
  );
  return z.NEVER;
});

/** A port alone is on loopback; ":9464" is on every address. */
export const listenAddress = z.preprocess(
  (given) => (typeof given === "number" ? String(given) : given),
  text.transform((value, context) => {
    const [, host = "127.0.0.1", port] = /^(?:([\w.-]*|\[[\da-f:]+\]):)?(\d{1,5})$/i.exec(value) ?? [];
    if (Number(port) < 65_536) return { host: host.replace(/^\[|\]$/g, "") || undefined, port: Number(port) };
    context.addIssue("must be an address and a port, such as 127.0.0.1:9464");
    return z.NEVER;
  }),
);
