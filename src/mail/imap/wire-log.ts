import type { Logger as ImapLogger } from "imapflow";
import type { Logger } from "pino";
import { fieldOf } from "../../common/problem.js";

const DIRECTIONS: Readonly<Record<string, string>> = { c: "OUT", s: "IN" };

/** Passes on the lines of the wire, which imapflow has masked, and none of the objects beside them. */
export function wireLogger(log: Logger): ImapLogger {
  const write = (entry: unknown): void => {
    const direction = DIRECTIONS[fieldOf(entry, "src") ?? ""];
    const line = fieldOf(entry, "msg");
    if (direction && line) log.debug({ wire: "imap", link: fieldOf(entry, "cid") }, `${direction} ${line}`);
  };
  return { trace: write, debug: write, info: write, warn: write, error: write };
}
