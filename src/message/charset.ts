// Bytes to text, for mail whose charset is missing, unknown or wrong.
import { isAscii, isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import iconv from "iconv-lite";
import libmime from "libmime";

const SAMPLE_BYTES = 8 * 1024;
const WESTERN = "windows-1252";
/** Senders name the small charset and use the large one. */
const SUPERSETS: [RegExp, string][] = [
  [/^(?:x-)?(?:gb_?2312|gbk|euc-?cn)/, "gb18030"],
  [/^(?:ks_?c_?5601|euc-?kr)/, "cp949"],
  [/^(?:iso-?8859-1|latin-?1)$/, WESTERN],
  [/^iso-8859-8-[ie]$/, "iso-8859-8"],
  [/^x-sjis$/, "shift_jis"],
  [/utf-?7$/, "utf-7"],
];

export interface Decoded {
  readonly text: string;
  /** The legacy charset that it was in, if any: the best guess for the rest of the same mail. */
  readonly legacy?: string | undefined;
}

/** `hint` is what the rest of the mail is in. The bytes may end in half a character. */
export function decodeBytes(bytes: Buffer, declared = "", hint = ""): Decoded {
  const named = codecFor(declared);
  if (/^utf-?(?:16|32)/.test(named) && bytes.includes(0)) return { text: iconv.decode(bytes, named) };
  if (bytes.includes("\x1b$B") || bytes.includes("\x1b$@") || bytes.includes("\x1b(I")) {
    return { text: libmime.decodeWord("iso-2022-jp", "B", bytes.toString("base64")) };
  }
  if (isAscii(bytes)) return { text: decodeSevenBit(bytes, named) };
  // Legacy text is hardly ever valid UTF-8 by chance, unless it is very short.
  if (isUtf8(bytes) && !(bytes.length < 8 && isMultiByte(named))) return { text: bytes.toString() };
  if (isMostlyUtf8(bytes)) return { text: bytes.toString() };
  for (const legacy of [named, codecFor(hint)].filter(isLegacy)) {
    const text = iconv.decode(bytes, legacy);
    if (isPlausible(text, legacy)) return { text, legacy };
  }
  const legacy = detect(bytes.subarray(0, SAMPLE_BYTES)) ?? (isLegacy(named) ? named : WESTERN);
  return { text: iconv.decode(bytes, legacy), legacy };
}

/** A text file as a program saved it, perhaps in UTF-16 or with a byte-order mark. */
export function decodeFile(bytes: Buffer, declared = ""): string {
  return decodeBytes(fromUtf16(bytes), declared).text.replace(/^\ufeff+/, "");
}

/** A file starts with ASCII, so the zero bytes give UTF-16 away even without a byte-order mark. */
export function fromUtf16(raw: Buffer): Buffer {
  const start = raw.toString("latin1", 0, 4);
  if (/^(?:\xff\xfe|[^\0]\0[^\0]\0)/.test(start)) return Buffer.from(new TextDecoder("utf-16le").decode(raw));
  if (/^(?:\xfe\xff|\0[^\0]\0[^\0])/.test(start)) return Buffer.from(new TextDecoder("utf-16be").decode(raw));
  return raw;
}

/** Whether a declared charset says anything about bytes that are not UTF-8. */
export function isLegacyCharset(declared: string): boolean {
  return isLegacy(codecFor(declared));
}

function codecFor(declared: string): string {
  const name = declared.toLowerCase().replace(/^3d|["'\s]|\*.*/g, "");
  if (/^(?:us-?)?(?:ascii)?$|^ansi_x3/.test(name)) return "";
  const codec = SUPERSETS.find(([pattern]) => pattern.test(name))?.[1] ?? libmime.normalizeCharset(name);
  return iconv.encodingExists(codec) && !/^(?:hex|base64|binary)$/i.test(codec) ? codec.toLowerCase() : "";
}

function isLegacy(codec: string): boolean {
  return codec !== "" && !/^(?:utf|ucs|unicode)/.test(codec);
}

function isMultiByte(codec: string): boolean {
  return /^(?:gb|big5|euc|shift|cp9[345])/.test(codec);
}

function decodeSevenBit(bytes: Buffer, named: string): string {
  if (named === "utf-7") return iconv.decode(bytes, named);
  if (!bytes.includes("\x1b$)C")) return bytes.toString();
  // ISO-2022-KR (RFC 1557) is EUC-KR with a shift in place of the high bit.
  const [ascii = "", ...shifted] = bytes.toString().replaceAll("\x1b$)C", "").split("\x0e");
  const korean = (run: string): string => {
    const [pairs = "", ...rest] = run.split("\x0f");
    const raised = Buffer.from(Buffer.from(pairs).map((byte) => (byte > 0x20 ? byte | 0x80 : byte)));
    return iconv.decode(raised, "cp949") + rest.join("");
  };
  return ascii + shifted.map(korean).join("");
}

function share(text: string, pattern: RegExp): number {
  const sample = text.slice(0, SAMPLE_BYTES);
  return (
    (sample.match(pattern)?.join("").length ?? 0) / Math.max(1, sample.match(/[^\0-\x7f]/g)?.length ?? 0)
  );
}

/** UTF-8 that was cut short, or has a footer in another charset. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const text = bytes.toString().replace(/\ufffd$/, "");
  return !isAscii(Buffer.from(text)) && share(text, /\ufffd/g) < 0.2;
}

function isPlausible(text: string, codec: string): boolean {
  if (share(text.slice(0, -1), /[\ufffd\x80-\x9f]/g) > 0.05) return false;
  // Western words have an accent or two, never a row of them.
  return codec !== WESTERN || share(text, /[^\0-\x7f\xa0]{4,}/g) < 0.5;
}

function detect(sample: Buffer): string | undefined {
  // Loaded here because few mails need it, and headers are decoded synchronously.
  const chardet: typeof import("chardet") = createRequire(import.meta.url)("chardet");
  const hasRows = share(sample.toString("latin1"), /[^\0-\x7f]{3,}/g) >= 0.5;
  // Markup and English would outvote the few words that matter.
  const words =
    sample
      .toString("latin1")
      .match(/[^\s<>]+/g)
      ?.filter((word) => /[^\0-\x7f]/.test(word)) ?? [];
  const telling = hasRows ? Buffer.from(words.join(" "), "latin1") : sample;
  const candidates = chardet
    .analyse(telling)
    .map(({ name, confidence }) => ({ codec: codecFor(name), confidence }))
    .filter(({ codec }) => isLegacy(codec) && isPlausible(iconv.decode(sample, codec), codec));
  const [best] = candidates;
  const western = candidates.find(({ codec }) => codec === WESTERN)?.confidence ?? 0;
  const isConvincing =
    best && (hasRows || (words.length > 3 && best.confidence > Math.max(25, western * 1.2)));
  return isConvincing ? best.codec : undefined;
}
