// Requests to Google, with a token, and with patience when they are throttled.
import { setTimeout as sleep } from "node:timers/promises";
import type { gaxios } from "google-auth-library";
import { networkProblem, timedOut } from "../../common/network.js";
import { fieldOf, Problem } from "../../common/problem.js";
import { Backoff, roughDuration } from "../../common/timing.js";
import { excerpt } from "../../common/wording.js";
import { OutcomeUnknown } from "../mailbox.js";
import type { SourceOptions } from "../source-options.js";

const TOKEN_KEPT_MS = 30 * 60_000;
/** A longer wait is reported rather than sat out. */
const LONGEST_WAIT_MS = 20_000;
const MOST_TRIES = 6;
const TRANSFER_MS = 5 * 60_000;
const THROTTLED = /^(?:user)?rateLimitExceeded$|^(?:dailyLimit|quota)Exceeded$/i;

export interface GoogleRequest extends Pick<gaxios.GaxiosOptions, "method" | "body"> {
  readonly path: string;
  readonly contentType?: string;
  /** It moves a whole mail or file. */
  readonly isLarge?: boolean;
  /** A second try could do it twice. */
  readonly isUnrepeatable?: boolean;
}

export class GoogleHttp {
  readonly origin: string;
  readonly #options: SourceOptions;
  readonly #backoff = new Backoff(1_000, 3_600_000);
  #token: { readonly value: string; readonly until: number } | undefined;
  #notBefore = 0;

  constructor(options: SourceOptions, usualHost: string) {
    this.origin = `https://${new URL(options.url).host || usualHost}`;
    this.#options = options;
  }

  /** Undefined for 404. */
  async request(request: GoogleRequest): Promise<string | undefined> {
    for (let tries = 1; ; tries++) {
      const waitMs = this.#notBefore - Date.now();
      if (waitMs > LONGEST_WAIT_MS || tries > MOST_TRIES) {
        throw new Problem(
          `Gmail is limiting this account's requests, or failing. The next try is in ${roughDuration(waitMs)}.`,
        );
      }
      if (waitMs > 0) await sleep(waitMs);
      const { status, data, headers } = await this.#send(request);
      if (status < 300 || status === 404) {
        this.#backoff.reset();
        return status === 404 ? undefined : data;
      }
      const { reason, message } = errorIn(data);
      if (status >= 500 && request.isUnrepeatable) throw new OutcomeUnknown(`Gmail failed (HTTP ${status}).`);
      if (status >= 500 || status === 429 || (status === 403 && THROTTLED.test(reason))) {
        this.#notBefore =
          Date.now() + Math.max(this.#backoff.next(), Number(headers.get("retry-after")) * 1000 || 0);
      } else if (status === 401 && tries === 1) this.#dropToken();
      else throw this.#refusal(status, excerpt(message, this.#token?.value));
    }
  }

  #dropToken(): void {
    this.#token = undefined;
    this.#options.credentials.onRefused?.();
  }

  #refusal(status: number, message: string): Problem {
    const refused = `Gmail refused a request (HTTP ${status}${message && `: ${message}`}).`;
    if (status !== 401 && status !== 403) return new Problem(refused);
    this.#dropToken();
    return new Problem(
      `${refused} Check that the Gmail API is enabled for the OAuth client, and run "mailbell login ${this.#options.name}".`,
      {
        needsPerson: true,
      },
    );
  }

  async #send({
    path,
    method,
    body,
    contentType,
    isLarge,
    isUnrepeatable,
  }: GoogleRequest): Promise<gaxios.GaxiosResponse<string>> {
    const { credentials, timeoutMs } = this.#options;
    const { request } = (await import("google-auth-library")).gaxios;
    if (!this.#token || this.#token.until < Date.now())
      this.#token = { value: await credentials.secret(), until: Date.now() + TOKEN_KEPT_MS };
    const limitMs = isLarge ? TRANSFER_MS : timeoutMs;
    const signal = AbortSignal.timeout(limitMs);
    const headers = {
      authorization: `Bearer ${this.#token.value}`,
      ...(contentType && { "content-type": contentType }),
    };
    const options = {
      url: this.origin + path,
      method,
      body,
      headers,
      signal,
      validateStatus: (): boolean => true,
    };
    // A redirect could carry the token to another host.
    const send = (): Promise<gaxios.GaxiosResponse<string>> =>
      request({ ...options, responseType: "text", redirect: "manual" });
    // The server may close a kept connection just as it is used again.
    const again = (error: unknown): Promise<gaxios.GaxiosResponse<string>> =>
      !isUnrepeatable && fieldOf(error, "code") === "ECONNRESET" ? send() : Promise.reject(error);
    return send()
      .catch(again)
      .catch((error: unknown) => {
        const server = `Gmail at ${new URL(this.origin).host}`;
        const problem = signal.aborted ? timedOut(server, limitMs) : networkProblem(error, server);
        const neverConnected = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN)$/.test(fieldOf(error, "code") ?? "");
        throw isUnrepeatable && !neverConnected ? new OutcomeUnknown(problem.message) : problem;
      });
  }
}

function errorIn(body: string): { reason: string; message: string } {
  try {
    const { error } = JSON.parse(body);
    return { reason: fieldOf(error.errors?.[0], "reason") ?? "", message: fieldOf(error, "message") ?? "" };
  } catch {
    return { reason: "", message: "" };
  }
}
