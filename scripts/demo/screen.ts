import { styleText } from "node:util";

type Style = Parameters<typeof styleText>[0];

const GUTTER = "mailbell │ ".length;

function paint(style: Style, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

function gutter(name: string, style: Style): string {
  return `${paint(style, name.padStart(GUTTER - 3))} ${paint("dim", "│")} `;
}

/** Breaks a line between words, so that the terminal does not wrap it into the gutter. */
function wrap(line: string): string[] {
  // Two columns spare, for a wide emoji.
  const width = (process.stdout.columns ?? 0) - GUTTER - 2;
  if (width < 20 || line.length <= width) return [line];
  const pieces = line.match(new RegExp(`.{1,${width}}(?: |$)|.{${width}}`, "gu")) ?? [line];
  return pieces.map((piece) => piece.trimEnd());
}

export const yourPrompt = gutter("you", ["bold", "green"]);

export function botSays(text: string): string {
  // Mail text must not steer the terminal.
  const lines = text.split("\n").flatMap((line) => wrap(line.replace(/\p{Cc}/gu, " ")));
  const shown = lines.map((line, index) => gutter(index === 0 ? "mailbell" : "", ["bold", "cyan"]) + line);
  return `${shown.join("\n")}\n`;
}

export function aside(text: string): string {
  return paint("dim", text);
}
