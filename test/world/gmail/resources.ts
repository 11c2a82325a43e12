// The resources of gmail/v1, after Google's discovery document. Pages are tiny, and empty lists are left out.
import type { GmailAccount, Stored } from "./account.js";

const PAGE = 7;
export const FEED_ENTRIES = 20;

export class Refused extends Error {
  constructor(
    readonly status: number,
    readonly reason: string,
  ) {
    super(reason);
  }
}

function paged(name: string, all: readonly unknown[], query: URLSearchParams): object {
  const from = Number(query.get("pageToken") ?? 0);
  const to = from + Math.min(PAGE, Number(query.get("maxResults") ?? 100));
  const items = all.slice(from, to);
  return {
    ...(items.length > 0 && { [name]: items }),
    ...(to < all.length && { nextPageToken: String(to) }),
  };
}

function resourceOf(
  { id, threadId, labelIds, internalDate, raw, mail }: Stored,
  format: string | null,
): object {
  const common = {
    id,
    threadId,
    ...(labelIds.length > 0 && { labelIds }),
    internalDate: String(internalDate),
    sizeEstimate: raw.length - 9,
  };
  if (format === "raw") return { ...common, raw: raw.toString("base64url") };
  const headers = mail.headerLines.map(({ line }) => ({
    name: line.split(":", 1)[0],
    value: line.replace(/^.*?: */, "").replace(/\r\n/g, ""),
  }));
  const mimeType = mail.attachments.length > 0 ? "multipart/mixed" : "text/plain";
  if (format === "metadata") return { ...common, payload: { mimeType, headers } };
  const text = Buffer.from(mail.text ?? "");
  const parts = [
    {
      mimeType: "text/plain",
      headers: [{ name: "Content-Type", value: "text/plain; charset=utf-8" }],
      body: { size: text.length, data: text.toString("base64url") },
    },
    ...mail.attachments.map(({ contentType, filename, size }, index) => ({
      mimeType: contentType,
      filename,
      headers: [
        { name: "Content-Type", value: contentType },
        { name: "Content-Disposition", value: `attachment; filename="${filename}"` },
        { name: "Content-Transfer-Encoding", value: "base64" },
      ],
      body: { size, attachmentId: `file${index}` },
    })),
  ];
  return { ...common, payload: { mimeType, headers, body: { size: 0 }, parts } };
}

export async function answer(
  account: GmailAccount,
  route: string,
  query: URLSearchParams,
  body: Buffer,
): Promise<object | undefined> {
  const [, id = "", file = ""] = /^\w+ \w+\/(\w+)(?:\/attachments\/file(\d+))?/.exec(route) ?? [];
  const message = (wanted = id): Stored => {
    const found = account.messages.find((each) => each.id === wanted);
    if (!found) throw new Refused(404, "notFound");
    return found;
  };
  const checked = (ids: string[] = [], barred: string[] = []): string[] => {
    if (ids.some((each) => barred.includes(each) || !account.labels.some((label) => label.id === each)))
      throw new Refused(400, "invalidArgument");
    return ids;
  };
  const [, fields = "{}", upload = ""] =
    /json\r\n\r\n(.*?)\r\n--.*?rfc822\r\n\r\n(.*)\r\n--[^\n]*--\r\n$/s.exec(body.toString("latin1")) ?? [];
  const request = JSON.parse(route.startsWith("UPLOAD") ? fields : body.toString() || "{}");

  switch (route.replace(/\/(?:[\da-f]{16}|[A-Z]\w+|file\d+)/g, "/*")) {
    case "GET profile":
      return { emailAddress: account.address, historyId: String(account.historyId) };
    case "GET labels":
      return { labels: account.labels };
    case "GET labels/*":
      return {
        ...account.labels.find((label) => label.id === id),
        messagesUnread:
          account.messages.filter(({ labelIds }) => labelIds.includes(id) && labelIds.includes("UNREAD"))
            .length || undefined,
      };
    case "POST labels":
      return account.labels[
        account.labels.push({ id: `Label_${account.labels.length}`, name: request.name }) - 1
      ];
    case "GET history": {
      const start = Number(query.get("startHistoryId"));
      if (start < account.historyFrom) throw new Refused(404, "notFound");
      return {
        ...paged(
          "history",
          account.history.filter((record) => Number(record.id) > start),
          query,
        ),
        historyId: String(account.historyId),
      };
    }
    case "GET messages": {
      const found = account
        .search(query.get("q") ?? "")
        .filter(({ labelIds }) => query.getAll("labelIds").every((label) => labelIds.includes(label)))
        .filter(
          ({ labelIds }) =>
            query.get("includeSpamTrash") === "true" ||
            !labelIds.some((label) => ["SPAM", "TRASH"].includes(label)),
        );
      return {
        ...paged(
          "messages",
          found.map(({ id, threadId }) => ({ id, threadId })),
          query,
        ),
        resultSizeEstimate: found.length && 201,
      };
    }
    case "GET messages/*":
      return resourceOf(message(), query.get("format"));
    case "GET messages/*/attachments/*": {
      const content = message().mail.attachments[Number(file)]?.content;
      return { size: content?.length, data: content?.toString("base64url") };
    }
    case "GET threads/*":
      return {
        id,
        messages: account.messages
          .filter(({ threadId }) => threadId === id)
          .map((each) => resourceOf(each, query.get("format"))),
      };
    case "POST messages/batchModify":
      for (const each of request.ids) {
        account.relabel(
          message(each),
          checked(request.addLabelIds, ["SENT", "DRAFT"]),
          checked(request.removeLabelIds, ["SENT", "DRAFT"]),
        );
      }
      return undefined;
    case "POST messages/*/trash":
      account.relabel(message(), ["TRASH"], ["INBOX"]);
      return { id };
    case "POST messages/*/untrash":
      account.relabel(message(), [], ["TRASH"]);
      return { id };
    case "UPLOAD messages": {
      const byDateHeader = query.get("internalDateSource") === "dateHeader";
      return {
        id: (await account.add(Buffer.from(upload, "latin1"), checked(request.labelIds), { byDateHeader }))
          .id,
      };
    }
    case "UPLOAD messages/send":
      return { id: (await account.add(Buffer.from(upload, "latin1"), ["SENT"], request)).id };
    default:
      throw new Refused(400, `no method ${route}`);
  }
}

export function feedOf(account: GmailAccount): string {
  const unread = account.search("in:inbox is:unread");
  const tag = (name: string, text = ""): string =>
    `<${name}>${text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</${name}>`;
  const entries = unread.slice(0, FEED_ENTRIES).map(({ id, mail, internalDate }) => {
    const [author, issued] = [mail.from?.value[0], new Date(internalDate).toISOString().replace(/\.\d+/, "")];
    return `<entry>${tag("title", mail.subject)}${tag("summary", mail.text?.slice(0, 100))}${tag("issued", issued)}${tag("id", `tag:gmail.google.com,2004:${id}`)}<author>${tag("name", author?.name)}${tag("email", author?.address)}</author></entry>`;
  });
  return `<?xml version="1.0" encoding="UTF-8"?><feed version="0.3" xmlns="http://purl.org/atom/ns#">${tag("title", `Gmail - Inbox for ${account.address}`)}${tag("fullcount", String(unread.length))}${entries.join("")}</feed>`;
}
