// The methods of the Gmail REST API that are used, within an account's quota. Google leaves empty lists out.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { Problem } from "../../common/problem.js";
import type { SourceOptions } from "../source-options.js";
import { GoogleHttp, type GoogleRequest } from "./http.js";

/** Of the 6,000 that a new project gets for each user; the rest is left for a tool that runs beside the bot. */
const UNITS_PER_MINUTE = 5_000;
const COST = {
  profile: 1,
  label: 1,
  history: 2,
  list: 5,
  createLabel: 5,
  get: 20,
  trash: 20,
  insert: 25,
  thread: 40,
  modify: 50,
  send: 100,
};
const ROOT = "/gmail/v1/users/me";
const MODIFIED_AT_ONCE = 1_000;

const list = <T>(item: z.ZodType<T>): z.ZodType<T[]> => z.array(item).default([]);
const body = z.object({
  size: z.number().default(0),
  data: z.string().optional(),
  attachmentId: z.string().optional(),
});
export interface Part {
  readonly mimeType: string;
  readonly headers: readonly { readonly name: string; readonly value: string }[];
  readonly body?: z.output<typeof body> | undefined;
  readonly parts: readonly Part[];
}
const part: z.ZodType<Part> = z.object({
  mimeType: z.string().default("text/plain"),
  headers: list(z.object({ name: z.string(), value: z.string().default("") })),
  body: body.optional(),
  parts: list(z.lazy(() => part)),
});
const message = z.object({
  id: z.string(),
  threadId: z.string().default(""),
  labelIds: list(z.string()),
  internalDate: z.coerce.number().default(0),
  sizeEstimate: z.number().default(0),
  payload: part.optional(),
  raw: z.string().default(""),
});
const label = z.object({ id: z.string(), name: z.string(), messagesUnread: z.number().default(0) });
const changes = list(z.object({ message, labelIds: list(z.string()) }));
const historyPage = z.object({
  history: list(z.object({ id: z.string(), messagesAdded: changes, labelsAdded: changes })),
  nextPageToken: z.string().optional(),
  historyId: z.string().optional(),
});
const messagePage = z.object({ messages: list(message), nextPageToken: z.string().optional() });

export type Message = z.output<typeof message>;
export type Label = z.output<typeof label>;
export type HistoryPage = z.output<typeof historyPage>;
export type Selection = {
  readonly q?: string;
  readonly labelIds?: string;
  readonly includeSpamTrash?: "true";
};

export class GmailApi {
  readonly http: GoogleHttp;
  #spent: { readonly at: number; readonly units: number }[] = [];

  constructor(options: SourceOptions) {
    this.http = new GoogleHttp(options, "gmail.googleapis.com");
  }

  profile(): Promise<{ emailAddress: string; historyId: string }> {
    return this.#must(
      COST.profile,
      z.object({ emailAddress: z.string(), historyId: z.string() }),
      at("profile"),
    );
  }

  async labels(): Promise<Label[]> {
    return (await this.#must(COST.label, z.object({ labels: list(label) }), at("labels"))).labels;
  }

  /** With its count. */
  label(id: string): Promise<Label> {
    return this.#must(COST.label, label, at(`labels/${encodeURIComponent(id)}`));
  }

  createLabel(name: string): Promise<Label> {
    return this.#must(COST.createLabel, label, posting("labels", { name }));
  }

  /** Undefined once the history no longer reaches back that far. */
  history(startHistoryId: string, pageToken: string | undefined): Promise<HistoryPage | undefined> {
    return this.#call(
      COST.history,
      historyPage,
      at("history", { startHistoryId, ...(pageToken && { pageToken }) }),
    );
  }

  /** Newest first, page by page. A page may be empty and still have a next. */
  async *pages(selection: Selection, size = 500): AsyncGenerator<string[], void> {
    let pageToken: string | undefined;
    do {
      const query = { ...selection, maxResults: String(size), ...(pageToken && { pageToken }) };
      const page = await this.#must(COST.list, messagePage, at("messages", query));
      yield page.messages.map(({ id }) => id);
      pageToken = page.nextPageToken;
    } while (pageToken);
  }

  async ids(selection: Selection, most = Number.POSITIVE_INFINITY): Promise<string[]> {
    const ids: string[] = [];
    for await (const page of this.pages(selection, Math.min(500, most))) if (ids.push(...page) >= most) break;
    return ids.slice(0, most);
  }

  message(id: string, format: "metadata" | "full" | "raw"): Promise<Message | undefined> {
    return this.#call(COST.get, message, {
      ...at(`messages/${encodeURIComponent(id)}`, { format }),
      isLarge: format === "raw",
    });
  }

  async attachment(messageId: string, id: string): Promise<Buffer> {
    const request = {
      ...at(`messages/${encodeURIComponent(messageId)}/attachments/${encodeURIComponent(id)}`),
      isLarge: true,
    };
    return Buffer.from((await this.#must(COST.get, body, request)).data ?? "", "base64url");
  }

  async thread(id: string): Promise<Message[]> {
    return (
      (
        await this.#call(
          COST.thread,
          messagePage,
          at(`threads/${encodeURIComponent(id)}`, { format: "metadata" }),
        )
      )?.messages ?? []
    );
  }

  async modify(
    ids: readonly string[],
    addLabelIds: readonly string[],
    removeLabelIds: readonly string[],
  ): Promise<void> {
    for (let from = 0; from < ids.length; from += MODIFIED_AT_ONCE) {
      const request = posting("messages/batchModify", {
        ids: ids.slice(from, from + MODIFIED_AT_ONCE),
        addLabelIds,
        removeLabelIds,
      });
      await this.#must(COST.modify, z.object({}), request);
    }
  }

  async trash(id: string, verb: "trash" | "untrash"): Promise<void> {
    await this.#must(COST.trash, z.object({}), posting(`messages/${encodeURIComponent(id)}/${verb}`, {}));
  }

  async insert(raw: Buffer, labelIds: readonly string[]): Promise<void> {
    await this.#must(
      COST.insert,
      message,
      uploading("messages", { internalDateSource: "dateHeader" }, { labelIds }, raw),
    );
  }

  async send(raw: Buffer, threadId: string | undefined): Promise<void> {
    await this.#must(COST.send, message, uploading("messages/send", {}, { threadId }, raw));
  }

  async #must<T>(units: number, shape: z.ZodType<T>, request: GoogleRequest): Promise<T> {
    const answer = await this.#call(units, shape, request);
    if (!answer) throw new Problem("Gmail no longer has that mail or label.");
    return answer;
  }

  async #call<T>(units: number, shape: z.ZodType<T>, request: GoogleRequest): Promise<T | undefined> {
    await this.#spend(units);
    const text = await this.http.request(request);
    try {
      return text === undefined ? undefined : shape.parse(JSON.parse(text || "{}"));
    } catch {
      throw new Problem("Gmail gave an answer that cannot be read. If this lasts, check the mailbox's url.");
    }
  }

  async #spend(units: number): Promise<void> {
    for (;;) {
      const since = performance.now() - 60_000;
      this.#spent = this.#spent.filter((entry) => entry.at > since);
      const [oldest] = this.#spent;
      if (!oldest || this.#spent.reduce((sum, entry) => sum + entry.units, units) <= UNITS_PER_MINUTE) break;
      await sleep(oldest.at - since);
    }
    this.#spent.push({ at: performance.now(), units });
  }
}

function at(resource: string, query: Record<string, string> = {}): GoogleRequest {
  return { path: `${ROOT}/${resource}?${new URLSearchParams(query)}` };
}

function posting(resource: string, fields: object): GoogleRequest {
  return { ...at(resource), method: "POST", contentType: "application/json", body: JSON.stringify(fields) };
}

function uploading(
  resource: string,
  query: Record<string, string>,
  fields: object,
  raw: Buffer,
): GoogleRequest {
  const boundary = randomUUID();
  const opening = `--${boundary}\r\nContent-Type: application/json\r\n\r\n${JSON.stringify(fields)}\r\n--${boundary}\r\nContent-Type: message/rfc822\r\n\r\n`;
  return {
    path: `/upload${at(resource, { ...query, uploadType: "multipart" }).path}`,
    method: "POST",
    contentType: `multipart/related; boundary=${boundary}`,
    body: Buffer.concat([Buffer.from(opening), raw, Buffer.from(`\r\n--${boundary}--\r\n`)]),
    isLarge: true,
    isUnrepeatable: true,
  };
}
