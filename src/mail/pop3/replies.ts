// RFC 1939 §3: a status line, and for some commands lines up to a lone dot.
import { Problem } from "../../common/problem.js";

const MAX_REPLY_MB = 200;
const END = "\r\n.\r\n";

export interface Reply {
  readonly isOk: boolean;
  readonly status: string;
  readonly content: Buffer;
}

export class ReplyReader {
  #chunks: Buffer[] = [];
  #size = 0;
  #tail = "";

  push(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    this.#tail = (this.#tail + chunk.subarray(-END.length).toString("latin1")).slice(-END.length);
  }

  /** Undefined until it is whole. Commands are not pipelined, so nothing follows a reply. */
  take(isLong: boolean): Reply | undefined {
    if (this.#size > MAX_REPLY_MB * 1e6)
      throw new Problem(
        `the mail server sent over ${MAX_REPLY_MB} MB at once. Use your mail app for that mail.`,
      );
    const isOk = this.#chunks[0]?.toString("latin1", 0, 1) === "+";
    if (!this.#tail.endsWith(isOk && isLong ? END : "\r\n")) return undefined;
    const text = Buffer.concat(this.#chunks).toString("latin1");
    [this.#chunks, this.#size, this.#tail] = [[], 0, ""];
    const lineEnd = text.indexOf("\r\n");
    const content = isOk && isLong ? text.slice(lineEnd, -3).replaceAll("\r\n.", "\r\n").slice(2) : "";
    return { isOk, status: text.slice(0, lineEnd), content: Buffer.from(content, "latin1") };
  }
}
