import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { connect } from "node:tls";
import type { Check, Finding } from "../common/check.js";
import { networkProblem, timedOut } from "../common/network.js";
import { fieldOf, messageOf, Problem } from "../common/problem.js";
import { withDeadline } from "../common/timing.js";

/** Servers that speak first have long done so by then. */
const SILENCE_MS = 1_000;
const STARTTLS_SCHEMES = ["xmpp:", "imap:", "smtp:", "pop3:"];

/** Runs a check, with DNS before it, and never throws. */
export async function runCheck({ what, url, run }: Check, timeoutMs: number): Promise<Finding[]> {
  const findings: Finding[] = [];
  const server = url ? new URL(url) : undefined;
  const host = server?.hostname.replace(/^\[|\]$/g, "") ?? "";
  let timer: NodeJS.Timeout | undefined;
  try {
    if (host && !isIP(host)) {
      const { address } = await withDeadline(lookup(host), timeoutMs, () => timedOut("DNS", timeoutMs)).catch(
        (error: unknown) => {
          throw networkProblem(error, host);
        },
      );
      findings.push({ level: "ok", what: "DNS", text: `${host} is ${address}` });
    }
    const wrongPort = new Promise<never>((_resolve, reject) => {
      if (!server?.port || !STARTTLS_SCHEMES.includes(server.protocol)) return;
      const remedy = `${server.host} speaks direct TLS, not STARTTLS. Write ${server.protocol.replace(":", "s:")}//${server.host}.`;
      timer = setTimeout(
        () => onDirectTls(host, Number(server.port), () => reject(new Problem(remedy))),
        Math.min(SILENCE_MS, timeoutMs / 2),
      );
    });
    await Promise.race([run((finding) => findings.push(finding)), wrongPort]);
  } catch (error) {
    findings.push({ level: "failure", what, text: messageOf(error) });
  }
  clearTimeout(timer);
  return [...findings];
}

/** Only shakes hands. A certificate, even a bad one, shows TLS. */
function onDirectTls(host: string, port: number, found: () => void): void {
  const socket = connect({ host, port }, found).unref();
  socket.on("secureConnect", () => socket.destroy());
  socket.on("error", (error) => /CERT|SELF_SIGNED|UNABLE_TO/.test(fieldOf(error, "code") ?? "") && found());
}

export function firstFailure(findings: readonly Finding[]): Finding | undefined {
  return findings.find(({ level }) => level === "failure");
}
