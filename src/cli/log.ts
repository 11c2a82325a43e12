import { EventEmitter } from "node:events";
import { type DestinationStream, type Level, type Logger, pino } from "pino";

/** Masking a shorter secret would garble the log, and show by the gaps what it is. */
const SHORTEST_MASKED = 4;

/** JSON lines on stdout, or readable ones on a terminal. A configured secret never gets through. */
export async function createLog(level: Level | "silent", masker: Masker): Promise<Logger> {
  const stream: DestinationStream = process.stdout.isTTY
    ? (await import("pino-pretty")).build({ sync: true, singleLine: true, translateTime: "SYS:HH:MM:ss" })
    : pino.destination({ sync: true });
  // A log on a full disk must not stop the mail.
  if (stream instanceof EventEmitter) stream.on("error", () => undefined);
  return pino({ level, base: null, hooks: { streamWrite: (line) => masker.mask(line) } }, stream);
}

/** Works inside the line's string values only, so that it stays JSON whatever the secrets are. */
export class Masker {
  /** By how they start in a line, as there may be thousands. */
  readonly #secrets = new Map<string, Set<string>>();

  add(secrets: readonly string[]): this {
    for (const secret of secrets.filter(({ length }) => length >= SHORTEST_MASKED)) {
      const start = JSON.stringify(secret).slice(1, 1 + SHORTEST_MASKED);
      this.#secrets.set(start, (this.#secrets.get(start) ?? new Set<string>()).add(secret));
    }
    return this;
  }

  mask(line: string): string {
    const present: string[] = [];
    for (let at = 0; at < line.length; at++) {
      for (const secret of this.#secrets.get(line.slice(at, at + SHORTEST_MASKED)) ?? []) {
        if (line.startsWith(JSON.stringify(secret).slice(1, -1), at)) present.push(secret);
      }
    }
    if (present.length === 0) return line;
    present.sort((a, b) => b.length - a.length);
    const masked = (_key: string, value: unknown): unknown =>
      typeof value === "string"
        ? present.reduce((text, secret) => text.replaceAll(secret, "***"), value)
        : value;
    return `${JSON.stringify(JSON.parse(line), masked)}\n`;
  }
}
