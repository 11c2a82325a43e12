import { messageOf } from "../common/problem.js";
import { requireMailHeader, wireOfBytes } from "../message/bytes.js";
import { cleanLine } from "../message/clean.js";
import { joinPieces, missingFrom, type Piece, pieceOf } from "../message/fragments.js";
import type { MailSource } from "../message/source.js";
import { sourceOfWire } from "../message/split.js";
import { summarize } from "../message/summarize.js";
import type { Fragment, Summary } from "../message/summary.js";
import { notification } from "../notify/wording.js";
import { readLimited } from "./read-file.js";

const MAX_FILE_MB = 200;

/** Prints what would be posted for each file, and returns the exit code. */
export async function preview(files: readonly string[], options: { json?: boolean }): Promise<number> {
  const depth = options.json ? "full" : "preview";
  const joiner = new Joiner();
  let printed = 0;
  for (const file of files) {
    try {
      const source = await sourceOfFile(file);
      const summary = await summarize(source, depth);
      const whole = await joiner.add(summary, source);
      const joined = whole && (await summarize(whole, depth));
      const text = notification(joined ?? summary, { number: 1, mailbox: "preview" });
      const contents = joined && {
        snippet: joined.snippet,
        text: joined.text,
        attachments: joined.attachments,
        joined,
      };
      if (options.json) console.log(JSON.stringify({ file, ...summary, ...contents, notification: text }));
      else console.log(printed > 0 ? `\n${text}` : text);
      printed += 1;
    } catch (error) {
      console.error(cleanLine(`Cannot preview "${file}": ${messageOf(error)}`));
    }
  }
  return printed === files.length ? 0 : 1;
}

/** Gathers the fragments among the files. */
class Joiner {
  readonly #series = new Map<string, (Fragment & Piece)[]>();

  /** The whole mail, if this fragment completes one. */
  async add({ fragment, from }: Summary, source: MailSource): Promise<MailSource | undefined> {
    if (!fragment) return undefined;
    const series = `${from.address.toLowerCase()} ${fragment.id}`;
    const others = this.#series.get(series)?.filter(({ number }) => number !== fragment.number) ?? [];
    const pieces = [...others, { ...fragment, ...(await pieceOf(source)) }].sort(
      (a, b) => a.number - b.number,
    );
    this.#series.set(series, pieces);
    return missingFrom(pieces).length === 0 ? joinPieces(pieces) : undefined;
  }
}

async function sourceOfFile(file: string): Promise<MailSource> {
  const wire = wireOfBytes(await readLimited(file, MAX_FILE_MB));
  requireMailHeader(wire);
  return sourceOfWire(wire);
}
