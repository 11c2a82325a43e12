import type { Logger } from "pino";
import type { Credentials } from "../auth/credentials.js";
import type { Smtp } from "./smtp/smtp.js";

/** What every source is given. */
export interface SourceOptions {
  readonly name: string;
  readonly url: string;
  readonly username: string;
  readonly credentials: Credentials;
  readonly folders: readonly string[];
  readonly backfill: number;
  readonly smtp: Smtp | undefined;
  readonly pollMs: number;
  readonly timeoutMs: number;
  readonly log: Logger;
}

export const NO_SMTP = "it cannot send, as the configuration gives it no `smtp` server.";
