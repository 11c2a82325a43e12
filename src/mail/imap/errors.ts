import { networkProblem } from "../../common/network.js";
import { fieldOf, Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";

const LINK_LOST = /^(NoConnection|EConnectionClosed|ClosedAfterConnect\w*)$/;

/** The server's own words, if it answered NO or BAD. */
export function refusalText(error: unknown, secret?: string): string | undefined {
  if (fieldOf(error, "responseStatus") === undefined) return undefined;
  return excerpt(fieldOf(error, "responseText") ?? "no reason given", secret);
}

/** Words whatever imapflow threw. */
export function imapProblem(error: unknown, server: string): Problem {
  const refusal = refusalText(error);
  if (refusal) return new Problem(`${server} refused a request (${refusal}).`);
  const code = fieldOf(error, "code") ?? "";
  if (code === "ETIMEOUT") return wentSilent(server);
  return LINK_LOST.test(code) ? hungUp(server) : networkProblem(error, server);
}

export function hungUp(server: string): Problem {
  return new Problem(`${server} closed the connection. If this lasts, see that server's log.`);
}

export function wentSilent(server: string): Problem {
  return new Problem(`${server} stopped answering. If this lasts, check the network.`);
}
