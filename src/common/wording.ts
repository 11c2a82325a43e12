/** "1 mail", "2 mails". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Makes a server's or a person's words fit to quote: one short line, less the given secret. */
export function excerpt(text: string, secret = ""): string {
  const shown = secret ? text.replaceAll(secret, "***") : text;
  const characters = [...shown.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ").trim()];
  return characters.length > 160 ? `${characters.slice(0, 160).join("")}…` : characters.join("");
}
