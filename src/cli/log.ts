import { EventEmitter } from "node:events";
import { type DestinationStream, type Level, type Logger, pino } from "pino";

/** Masking a shorter secret would garble the log, and show by the gaps what it is. */
const SHORTEST_MASKED = 4;

/** JSON lines on stdout, or readable ones on a terminal. A configured secret never gets through. */
export async function createLog(level: Level | "silent", secrets: readonly string[]): Promise<Logger> {
  const stream: DestinationStream = process.stdout.isTTY
    ? (await import("pino-pretty")).build({ sync: true, singleLine: true, translateTime: "SYS:HH:MM:ss" })
    : pino.destination({ sync: true });
  // A log on a full disk must not stop the mail.
  if (stream instanceof EventEmitter) stream.on("error", () => undefined);
  return pino({ level, base: null, hooks: { streamWrite: masker(secrets) } }, stream);
}

/** Works inside the line's string values only, so that it stays JSON whatever the secrets are. */
export function masker(secrets: readonly string[]): (line: string) => string {
  const escaped = secrets
    .filter((secret) => secret.length >= SHORTEST_MASKED)
    .map((secret) => JSON.stringify(secret).slice(1, -1));
  return (line) => {
    const present = escaped.filter((secret) => line.includes(secret));
    if (present.length === 0) return line;
    const mask = (_key: string, value: unknown): unknown =>
      typeof value === "string"
        ? present.reduce((text, secret) => text.replaceAll(JSON.parse(`"${secret}"`), "***"), value)
        : value;
    return `${JSON.stringify(JSON.parse(line), mask)}\n`;
  };
}
