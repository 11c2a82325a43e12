import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, rename, utimes, writeFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { safeFileName } from "../../common/file-name.js";
import { Problem } from "../../common/problem.js";
import type { ListedMail } from "../../mail/results.js";
import { filesOf } from "../../message/summarize.js";
import { fileProblem } from "../read-file.js";
import { forEachMatch, queryFrom, runTool, type Tool, type ToolOptions } from "./tool.js";

const GONE = "gone meanwhile";

export function exportMail(
  name: string,
  words: string[],
  options: ToolOptions & { out: string; attachments?: boolean },
): Promise<number> {
  const query = queryFrom(words);
  return runTool(name, options, ["search", "read"], async (tool) => {
    if (!tool.isDryRun) {
      await mkdir(options.out, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
        throw new Problem(`Cannot create "${options.out}": ${fileProblem(error).message}`);
      });
    }
    await forEachMatch(tool, query, (mail) =>
      (options.attachments ? saveFiles : saveMail)(tool, options.out, mail),
    );
  });
}

/** The same at every run, and different for any other mail or file, whatever the letter case. */
function uniqueName(wanted: string, { ref }: ListedMail, index: number): string {
  const safe = safeFileName(wanted);
  const tag = createHash("sha256").update(`${ref.identity} ${index}`).digest("hex").slice(0, 12);
  return `${safe.slice(0, safe.length - extname(safe).length)}-${tag}${extname(safe)}`;
}

/** A file has its name only once it is whole. */
async function write(
  path: string,
  content: Buffer | AsyncIterable<Buffer> | Iterable<Buffer>,
  date: Date,
): Promise<void> {
  const draft = `${path}.part`;
  await writeFile(draft, content, { mode: 0o600, flush: true });
  await utimes(draft, date, date);
  await rename(draft, path);
}

async function saveMail({ mailbox, isDryRun }: Tool, folder: string, mail: ListedMail): Promise<string> {
  const { ref, receivedAt, headline } = mail;
  const path = join(
    folder,
    uniqueName(`${receivedAt.toISOString().slice(0, 10)} ${headline.subject.slice(0, 80)}.eml`, mail, 0),
  );
  if (existsSync(path)) return "already there";
  if (isDryRun) return "to export";
  const raw = await mailbox.read(ref, (opened) => opened.raw());
  if (raw) await write(path, raw, receivedAt);
  return raw ? "exported" : GONE;
}

async function saveFiles({ mailbox, isDryRun }: Tool, folder: string, mail: ListedMail): Promise<string> {
  const outcome = await mailbox.read(mail.ref, async ({ source }) => {
    const files = (await filesOf(source)).map((file, index) => ({
      ...file,
      path: join(folder, uniqueName(file.attachment.name, mail, index + 1)),
    }));
    const missing = files.filter(({ path }) => !existsSync(path));
    if (missing.length === 0) return files.length > 0 ? "already there" : "without files";
    if (isDryRun) return "with files to export";
    for (const { path, content } of missing) await write(path, content(), mail.receivedAt);
    return "with files exported";
  });
  return outcome ?? GONE;
}
