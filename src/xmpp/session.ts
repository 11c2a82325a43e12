import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { type Client, xml } from "@xmpp/client";
import { Problem } from "../common/problem.js";
import { withDeadline } from "../common/timing.js";
import type { Element } from "./library.js";
import { attribute, bareOf, domainOf, isError, resourceOf, StanzaError } from "./stanza.js";

/** Long enough for a room on another server, behind a rate limit. */
const ANSWER_TIMEOUT_MS = 30_000;
const GOODBYE_TIMEOUT_MS = 1_000;

/** The link is still up, but what was awaited did not come. */
export class NoAnswer extends Problem {}

/** The server ended the connection because it is being stopped. */
export class ShutDown extends Problem {}

/**
 * One connection, from its socket to its end. It is never reused, so nothing that waits on it
 * can be answered by, or written to, a later connection that is still negotiating.
 */
export class Session {
  readonly client: Client;
  /** The bot's own bare JID. */
  readonly jid: string;
  /** Resolves, with the reason, when the connection is over. */
  readonly ended: Promise<Problem>;
  readonly #end = new AbortController();
  readonly #listeners = new Set<(stanza: Element) => void>();
  readonly #destroySockets: () => void;

  constructor(client: Client, jid: string, destroySockets: () => void) {
    this.client = client;
    this.jid = jid;
    this.#destroySockets = destroySockets;
    setMaxListeners(0, this.signal);
    this.ended = new Promise((resolve) => {
      this.signal.addEventListener("abort", () => resolve(this.signal.reason));
    });
    client.on("stanza", (stanza: Element) => {
      if (this.signal.aborted) return;
      for (const listener of this.#listeners) listener(stanza);
    });
  }

  /** Aborted, with a Problem, when the connection is over. */
  get signal(): AbortSignal {
    return this.#end.signal;
  }

  /** Returns a function that stops listening. */
  listen(listener: (stanza: Element) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Resolves once written, which says nothing of delivery. */
  send(element: Element): Promise<void> {
    return this.whileUp(() => this.client.send(element));
  }

  /** For stanzas whose loss does no harm. */
  post(element: Element): void {
    this.send(element).catch(() => undefined);
  }

  /** Sends a stanza and returns the first one to answer it; an error stanza is thrown as StanzaError. */
  async exchange(
    stanza: Element,
    answers: (reply: Element) => boolean,
    timeoutMs: number = ANSWER_TIMEOUT_MS,
  ): Promise<Element> {
    let stop = (): void => undefined;
    const answer = new Promise<Element>((resolve) => {
      stop = this.listen((reply) => answers(reply) && resolve(reply));
    });
    const peer = attribute(stanza, "to") || domainOf(this.jid);
    const late = (): Error => new NoAnswer(`${peer} did not answer within ${timeoutMs / 1000} s.`);
    try {
      const sendAndWait = (): Promise<Element> => this.client.send(stanza).then(() => answer);
      const reply = await withDeadline(this.whileUp(sendAndWait), timeoutMs, late);
      if (isError(reply)) throw new StanzaError(reply);
      return reply;
    } finally {
      stop();
    }
  }

  /** An IQ; with `to` undefined it goes to the bot's own account. Only the addressee can answer it. */
  request(
    type: "get" | "set",
    to: string | undefined,
    payload: Element,
    timeoutMs?: number,
  ): Promise<Element> {
    const id = randomUUID();
    const isAddressee = (from: string): boolean =>
      to === undefined || to === this.jid
        ? from === "" || bareOf(from) === this.jid || from === domainOf(this.jid)
        : bareOf(from) === bareOf(to) && ["", resourceOf(to)].includes(resourceOf(from));
    return this.exchange(
      xml("iq", { type, id, ...(to !== undefined && { to }) }, payload),
      (reply) => reply.is("iq") && attribute(reply, "id") === id && isAddressee(attribute(reply, "from")),
      timeoutMs,
    );
  }

  /** Runs `work`, but rejects with the reason as soon as the connection is over. */
  whileUp<T>(work: () => Promise<T>): Promise<T> {
    const { signal } = this;
    if (signal.aborted) return Promise.reject(signal.reason);
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal.reason);
      signal.addEventListener("abort", abort);
      work()
        .then(resolve, reject)
        .finally(() => signal.removeEventListener("abort", abort));
    });
  }

  /** Says goodbye, so that people see the bot leave at once. */
  async close(): Promise<void> {
    const goodbye = this.send(xml("presence", { type: "unavailable" })).then(() => this.client.stop());
    const stopped = new Problem("Mailbell is stopping.");
    await withDeadline(goodbye, GOODBYE_TIMEOUT_MS, () => stopped).catch(() => undefined);
    this.destroy(stopped);
  }

  destroy(reason: Problem): void {
    if (this.signal.aborted) return;
    this.#end.abort(reason);
    this.#destroySockets();
  }
}
