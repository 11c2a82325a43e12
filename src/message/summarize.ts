import { describeFiles } from "./attachments.js";
import { cleanLine } from "./clean.js";
import { Header } from "./header.js";
import { headlineOf } from "./headline.js";
import { kindOf } from "./kind.js";
import { MAX_TEXT_BYTES } from "./limits.js";
import { rolesOf } from "./roles.js";
import { readSnippet } from "./snippet.js";
import type { MailSource } from "./source.js";
import { openMail } from "./structure.js";
import type { Summary } from "./summary.js";
import { TextReader } from "./text.js";

export type Depth = "preview" | "full";
type Content = Pick<Summary, "snippet" | "text" | "attachments" | "problem">;

const CUT_NOTE = "[The rest is too long to show.]";

/**
 * "preview" reads only what a notification needs; "full" then adds `text`, from up to 1 MiB of the body.
 * A broken mail is summarized from its header, with `problem` set. Only the source's own errors are thrown.
 */
export async function summarize(source: MailSource, depth: Depth): Promise<Summary> {
  const header = new Header(source.header);
  const fromHeader = {
    kind: kindOf(header),
    ...headlineOf(header),
    to: header.addresses("to"),
    cc: header.addresses("cc"),
  };
  try {
    return { ...fromHeader, ...(await readContent(withMarkedFailures(source), header, depth)) };
  } catch (error) {
    if (error instanceof SourceFailure) throw error.cause;
    const problem = cleanLine(error instanceof Error ? error.message : String(error));
    return { ...fromHeader, snippet: "", text: "", attachments: [], problem };
  }
}

async function readContent(source: MailSource, header: Header, depth: Depth): Promise<Content> {
  const mail = await openMail(source, header);
  const { body, files } = rolesOf(mail.root);
  const reader = new TextReader(mail.source, body);
  const snippet = await readSnippet(reader);
  const attachments = await describeFiles(mail, files);
  const text = depth === "full" ? await readWholeText(reader) : "";
  return {
    snippet,
    text,
    attachments,
    ...(mail.problems.size > 0 && { problem: [...mail.problems].join("; ") }),
  };
}

async function readWholeText(reader: TextReader): Promise<string> {
  const { text, isCut } = await reader.read(MAX_TEXT_BYTES);
  return isCut ? `${text}\n\n${CUT_NOTE}`.trimStart() : text;
}

/** Tells a lost connection, which is worth a retry, from a mail that will never parse. */
class SourceFailure extends Error {}

function withMarkedFailures(source: MailSource): MailSource {
  async function marked<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      throw new SourceFailure("The mail's source failed", { cause });
    }
  }
  return {
    size: source.size,
    header: source.header,
    outline: () => marked(() => source.outline()),
    read: (slices) => marked(() => source.read(slices)),
  };
}
