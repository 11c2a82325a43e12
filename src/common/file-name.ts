const MOST_BYTES = 200;

/** A name from a mail as one harmless step of a path, on any system. It keeps its extension. */
export function safeFileName(name: string): string {
  const safe = name
    .replace(/[\p{Cc}\p{Bidi_Control}<>:"/\\|?*]/gu, "_")
    .replace(/^[\s.-]+|[\s.]+$/g, "")
    .replace(/^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))/i, "_");
  const extension = /\.\w{1,10}$/.exec(safe)?.[0] ?? "";
  const stem = [...safe.slice(0, safe.length - extension.length)].slice(0, MOST_BYTES);
  while (Buffer.byteLength(stem.join("") + extension) > MOST_BYTES) stem.pop();
  return stem.join("") + extension || "file";
}
