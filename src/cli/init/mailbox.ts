import { Resolver } from "node:dns/promises";
import { log } from "@clack/prompts";
import { attempt, ConfigError, UnreadableValue } from "../../config/error.js";
import { readClientFile } from "../../config/google-files.js";
import type { Provider } from "../../config/providers.js";
import { resolvePath } from "../../config/text-file.js";
import type { Table } from "../../config/tree.js";
import * as value from "../../config/values.js";
import { discoverServers, type Servers } from "../../mail/discover.js";
import { ask, choose, isInteractive } from "../questions.js";

export interface MailFlags {
  address?: string;
  url?: string;
  smtp?: string;
  client?: string;
  clientId?: string;
  issuer?: string;
  tenant?: string;
}

const GOOGLE_WAYS = [
  "IMAP: everything, at once",
  "The Gmail API: for where IMAP is turned off",
  "Gmail's feed: announcements only, with the least access",
] as const;
const GOOGLE_URLS = [undefined, "gmail://", "gmail-feed://"];

/** A [[mailbox]] section. On a retry, the last answers are only suggestions. */
export async function askMailbox(given: MailFlags, last: MailFlags, isRetry: boolean): Promise<Table> {
  const flags = isRetry ? {} : given;
  const address = await ask({
    message: "Which mail address should it watch?",
    flag: "--address",
    given: flags.address,
    suggestion: last.address,
    schema: value.mailAddress,
  });
  const found: Servers = flags.url
    ? { url: undefined, smtp: undefined, needsConfirming: true }
    : await discoverServers(address, new Resolver({ timeout: 2_000, tries: 2 }));
  if (found.provider) log.info(`That is at ${found.provider.name}.`);
  const trusted = isRetry || found.needsConfirming || (isInteractive && !found.provider) ? undefined : found;
  const isSame = address === last.address;
  const isAtGoogle = found.provider?.oauth === "google" && trusted;
  const way = isAtGoogle ? GOOGLE_URLS[await choose("How should it reach Gmail?", GOOGLE_WAYS)] : undefined;
  const url = await ask({
    message: "Its mail server, such as imaps://imap.example.org:993 or pop3s://pop.example.org",
    flag: "--url",
    given: flags.url ?? way ?? trusted?.url,
    suggestion: (isSame && last.url) || found.url,
    schema: value.mailboxUrl,
  });
  const smtp = await ask({
    message: "Its SMTP server, such as smtp://smtp.example.org:587; empty for no sending",
    flag: "--smtp",
    given: flags.smtp ?? (url.startsWith("gmail") ? "" : trusted?.smtp),
    suggestion: isSame ? last.smtp : found.smtp,
    schema: value.serverUrl("smtp", 465, 587),
    isOptional: true,
  });
  Object.assign(last, { address, url, smtp });
  const provider = url.startsWith("gmail") ? "google" : found.provider?.oauth;
  return {
    address,
    url,
    ...(smtp && { smtp }),
    ...(await askLogin(flags, provider, found.provider, url, isRetry)),
  };
}

async function askLogin(
  flags: MailFlags,
  oauth: Provider["oauth"],
  provider: Provider | undefined,
  url: string,
  isRetry: boolean,
): Promise<Table> {
  const password = isRetry ? undefined : process.env.MAIL_PASSWORD;
  const clientId = (): Promise<string> =>
    ask({ message: "The OAuth client's ID", flag: "--client-id", given: flags.clientId, schema: value.text });
  if (flags.client) return byGoogle(flags.client);
  if (flags.issuer) return byIssuer(flags.issuer, clientId);
  if (oauth === "microsoft" || (flags.clientId && !oauth)) {
    log.info(
      "Microsoft takes no passwords. docs/microsoft.md shows how to register an app, in about three minutes.",
    );
    return {
      oauth: {
        provider: "microsoft",
        client_id: await clientId(),
        ...(flags.tenant && { tenant: flags.tenant }),
      },
    };
  }
  if (url.startsWith("gmail")) return byGoogle(undefined);
  const passwordKind = provider?.needsAppPassword ? "An app password" : "A password";
  const other = oauth
    ? "Sign in with Google (docs/google.md shows how to get the client file)"
    : "OAuth, with an issuer of my own";
  if (
    password ||
    (await choose("How should it log in?", provider && !oauth ? [passwordKind] : [passwordKind, other])) === 0
  ) {
    return {
      password: await ask({
        message: `${passwordKind} for it`,
        flag: "MAIL_PASSWORD",
        given: password,
        schema: value.verbatim,
        isSecret: true,
      }),
    };
  }
  return oauth ? byGoogle(undefined) : byIssuer(undefined, clientId);
}

async function byGoogle(given: string | undefined): Promise<Table> {
  const path = await ask({
    message: "The client JSON that you downloaded from Google",
    flag: "--client",
    given,
    schema: value.text,
  });
  // A file that is dragged into a terminal comes in quotes.
  const client = attempt(() => readClientFile(resolvePath(".", path.replace(/^["']|["']$/g, ""))));
  if (client instanceof UnreadableValue) throw new ConfigError(`${client.message}.`);
  return { oauth: client };
}

async function byIssuer(given: string | undefined, askId: () => Promise<string>): Promise<Table> {
  const issuer = await ask({ message: "The issuer's URL", flag: "--issuer", given, schema: value.tokenUrl });
  const client_secret = process.env.MAIL_OAUTH_CLIENT_SECRET;
  return { oauth: { issuer, client_id: await askId(), ...(client_secret && { client_secret }) } };
}
