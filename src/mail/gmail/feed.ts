// Gmail's inbox feed, which is Atom 0.3.
import { Problem } from "../../common/problem.js";

export interface Entry {
  readonly id: string;
  readonly issuedAt: number;
  /** What the feed tells, in the form of a mail. */
  readonly mail: Buffer;
}

export interface Feed {
  /** All unread mail, listed or not. */
  readonly count: number;
  /** Newest first. */
  readonly entries: readonly Entry[];
}

export async function parseFeed(xml: string): Promise<Feed> {
  const { parseDocument, DomUtils } = await import("htmlparser2");
  type Nodes = Parameters<typeof DomUtils.getElementsByTagName>[1];
  const text = (name: string, within: Nodes): string =>
    DomUtils.textContent(DomUtils.getElementsByTagName(name, within, true, 1))
      .replace(/\s+/g, " ")
      .trim();
  const { children } = parseDocument(xml, { xmlMode: true });
  const count = text("fullcount", children);
  if (!/^\d+$/.test(count))
    throw new Problem(
      "Gmail did not answer with its feed, which it offers officially to Workspace accounts only.",
    );

  const entries = DomUtils.getElementsByTagName("entry", children).map((entry) => {
    const author = DomUtils.getElementsByTagName("author", entry);
    const from = `"${text("name", author).replace(/["\\]/g, "\\$&")}" <${text("email", author).replace(/[<>]/g, "")}>`;
    const mail = `From: ${from}\r\nSubject: ${text("title", entry)}\r\nContent-Type: text/plain; charset=utf-8\r\n\r\n${text("summary", entry)}`;
    // The feed writes the first hour of a day as 24.
    const issuedAt = Date.parse(text("issued", entry).replace("T24", "T00")) || Date.now();
    return { id: text("id", entry), issuedAt, mail: Buffer.from(mail) };
  });
  return { count: Math.max(Number(count), entries.length), entries };
}
