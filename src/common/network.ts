import { fieldOf, messageOf, Problem } from "./problem.js";

const UNKNOWN_ISSUER = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)|CERT_UNTRUSTED/;

const CODES_BY_WORDS: readonly [RegExp, string][] = [
  [/ECONNREFUSED/, "ECONNREFUSED"],
  [/ENOTFOUND|EAI_AGAIN/, "ENOTFOUND"],
  [/wrong version number|packet length too long/, "ERR_SSL_WRONG_VERSION_NUMBER"],
  [/unable to (?:verify|get local issuer)|self.signed/, "UNABLE_TO_VERIFY"],
];

/** Words a socket, DNS or TLS failure. `server` reads like "the mail server imap.example.org:993". */
export function networkProblem(error: unknown, server: string): Problem {
  if (error instanceof Problem) return error;
  const message = messageOf(error);
  // nodemailer replaces the code of a socket's error, and leaves its words.
  const code = CODES_BY_WORDS.find(([words]) => words.test(message))?.[1] ?? fieldOf(error, "code") ?? "";
  return new Problem(explain(code, message, server));
}

export function timedOut(server: string, ms: number): Problem {
  return new Problem(
    `${server} did not answer within ${ms / 1000} s. Check that it is up, and that the port suits the URL (direct TLS or STARTTLS).`,
  );
}

function explain(code: string, message: string, server: string): string {
  if (UNKNOWN_ISSUER.test(code)) {
    return `the certificate of ${server} is from an unknown authority (${code}). If that authority is your own, name its certificate in NODE_EXTRA_CA_CERTS.`;
  }
  switch (code) {
    case "ECONNREFUSED":
      return `${server} refused the connection. Check that it is running, and its address and port.`;
    case "ENOTFOUND":
    case "EAI_AGAIN":
      return `${server} was not found in DNS. Check the name and this machine's network.`;
    case "ETIMEDOUT":
    case "EHOSTUNREACH":
    case "ENETUNREACH":
      return `${server} cannot be reached (${code}). Check the network and any firewall.`;
    case "ECONNRESET":
    case "EPIPE":
      return `${server} dropped the connection. If this lasts, see that server's log.`;
    case "CERT_HAS_EXPIRED":
    case "CERT_NOT_YET_VALID":
      return `the certificate of ${server} is out of date. Renew it, or correct this machine's clock.`;
    case "ERR_TLS_CERT_ALTNAME_INVALID":
      return `the certificate of ${server} is for another name. Use a name that it covers, or correct the certificate.`;
    case "ERR_SSL_WRONG_VERSION_NUMBER":
    case "ERR_SSL_PACKET_LENGTH_TOO_LONG":
      return `${server} does not speak direct TLS on that port. For STARTTLS, drop the last "s" of the URL's scheme.`;
    default:
      return `the link to ${server} failed (${message}). If this lasts, see that server's log.`;
  }
}
