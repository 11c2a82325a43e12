import { createReadStream } from "node:fs";
import { fieldOf, messageOf, Problem } from "../common/problem.js";
import { sourceOfBytes } from "../message/bytes.js";
import { cleanLine } from "../message/clean.js";
import { Header } from "../message/header.js";
import { type Depth, summarize } from "../message/summarize.js";
import type { Summary } from "../message/summary.js";
import { notification } from "../notify/wording.js";

const MAX_FILE_MB = 200;
const MAIL_FIELDS = [
  "from",
  "to",
  "subject",
  "date",
  "received",
  "message-id",
  "mime-version",
  "content-type",
];
const FILE_ERRORS = new Map([
  ["ENOENT", "there is no such file. Check the path."],
  ["EISDIR", "it is a folder. Name the .eml files in it."],
  ["EACCES", "permission denied. Make it readable for this user."],
]);

/** Prints what would be posted for each file, and returns the exit code. */
export async function preview(files: readonly string[], options: { json?: boolean }): Promise<number> {
  let printed = 0;
  for (const file of files) {
    try {
      const summary = await summarizeFile(file, options.json ? "full" : "preview");
      const text = notification(summary, { number: 1, mailbox: "preview" });
      if (options.json) console.log(JSON.stringify({ file, ...summary, notification: text }));
      else console.log(printed > 0 ? `\n${text}` : text);
      printed += 1;
    } catch (error) {
      const reason = FILE_ERRORS.get(fieldOf(error, "code") ?? "") ?? messageOf(error);
      console.error(cleanLine(`Cannot preview "${file}": ${reason}`));
    }
  }
  return printed === files.length ? 0 : 1;
}

async function summarizeFile(file: string, depth: Depth): Promise<Summary> {
  const source = sourceOfBytes(await readLimited(file));
  const header = new Header(source.header);
  if (!MAIL_FIELDS.some((name) => header.has(name))) {
    const cause = source.size === 0 ? "it is empty" : "it does not start with mail headers";
    throw new Problem(
      `${cause}. Save the mail as an .eml file ("Show original" or "View source") and try again.`,
    );
  }
  return summarize(source, depth);
}

/** Counts as it reads, since a pipe has no size to ask for. */
async function readLimited(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of createReadStream(file)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_FILE_MB * 1e6)
      throw new Problem(`it is larger than ${MAX_FILE_MB} MB. Name a single mail.`);
  }
  return Buffer.concat(chunks);
}
