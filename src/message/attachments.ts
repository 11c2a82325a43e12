// The files that a person would count, with containers and attached mails opened.
import { setImmediate } from "node:timers/promises";
import libmime from "libmime";
import { sourceOfBytes } from "./bytes.js";
import { decodeBytes } from "./charset.js";
import { cleanLine, clipMiddle } from "./clean.js";
import { mayEmbed, splitEmbedded } from "./containers/embedded.js";
import { openerFor, type Unpacked } from "./containers/open.js";
import { Damaged, type PackedFile } from "./containers/packed.js";
import { readContent, streamContent } from "./decode.js";
import { Header } from "./header.js";
import { type Allowance, type Letter, openLetter } from "./letter.js";
import { MAX_ENCLOSED_MAILS, MAX_PARTS } from "./limits.js";
import { isMail, partsIn } from "./roles.js";
import { decodedSize, sampleOf } from "./size.js";
import { FIRST_LOOK, SECOND_LOOK } from "./snippet.js";
import { type MailSource, SourceFailure } from "./source.js";
import { fileNameIn, type Part } from "./structure.js";
import type { Attachment } from "./summary.js";

const MAX_NAME_LENGTH = 255;
const UNKNOWN_TYPE = "application/octet-stream";

export interface MailFile {
  readonly attachment: Attachment;
  /** Works while the mail's source does. */
  content(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

export interface Belongings {
  readonly files: MailFile[];
  /** Attached mails, outermost first. */
  readonly letters: Letter[];
  readonly unpacked: Unpacked[];
  mailsMet: number;
}

/** Files stay on the server, unless they must be opened to see what they hold. */
export async function belongingsOf(letter: Letter, allowance: Allowance): Promise<Belongings> {
  const found: Belongings = { files: [], letters: [], unpacked: [], mailsMet: 0 };
  await collect(letter, allowance, found);
  if (found.files.splice(MAX_PARTS).length > 0) letter.problems.add(`it has more than ${MAX_PARTS} files`);
  if (found.mailsMet > MAX_ENCLOSED_MAILS)
    letter.problems.add(`it has more than ${MAX_ENCLOSED_MAILS} attached mails`);
  return found;
}

async function collect(letter: Letter, allowance: Allowance, found: Belongings): Promise<void> {
  const parts = await withoutLogos(letter);
  const slices = parts.flatMap((part) => sampleOf(part, letter.isHeld) ?? []);
  const samples = await letter.source.read(slices);
  const sampleIn = new Map(slices.map(({ section }, index) => [section, samples[index]]));

  for (const part of parts) {
    const unpacked = await unpack(letter, part, allowance);
    if (unpacked) {
      found.unpacked.push(unpacked);
      found.files.push(...unpacked.files.map((file) => unpackedFile(file, part.fileName)));
      continue;
    }
    const inner = isMail(part) ? await openEnclosed(letter, part, allowance, found) : undefined;
    // A mail that is shown in line is read as text, not saved as a file.
    if (!inner || part.fileName !== "" || part.disposition === "attachment") {
      const name =
        fileNameIn(part.header.inCharset(letter.text.charset)) ||
        (isMail(part) ? `${inner?.header.text("subject") || "attached mail"}.eml` : "");
      const size = await decodedSize(part, sampleIn.get(part.section));
      const attachment = { ...nameAndType(name, part.type), ...size };
      found.files.push({ attachment, content: () => streamContent(letter.source, part) });
    }
    if (inner) await collect(inner, allowance, found);
  }
  for (const file of await embeddedFiles(letter, allowance)) found.files.push(unpackedFile(file, ""));
}

function nameAndType(given: string, type: string): Pick<Attachment, "name" | "type"> {
  const name = cleanLine(given);
  if (name === "") return { name: `unnamed.${libmime.detectExtension(type)}`, type };
  return {
    name: clipMiddle(name, MAX_NAME_LENGTH, 16),
    type: type === UNKNOWN_TYPE ? libmime.detectMimeType(name) : type,
  };
}

function unpackedFile({ name, content }: PackedFile, containerName: string): MailFile {
  const fallback = /\.dat$/i.test(containerName) ? "" : containerName.replace(/^%/, "");
  return {
    attachment: { ...nameAndType(name || fallback, UNKNOWN_TYPE), size: content.length },
    content: () => [content],
  };
}

/** Some programs mark a logo as an attachment. It gives itself away by being drawn in the HTML. */
async function withoutLogos({ roles, source }: Letter): Promise<readonly Part[]> {
  const page = partsIn(roles.body).find(({ type }) => type === "text/html");
  if (!page || roles.maybeLogos.length === 0) return roles.files;
  const html = await readContent(source, page, SECOND_LOOK);
  const isDrawn = ({ header }: Part): boolean =>
    html.includes(`cid:${header.text("content-id").replace(/[<>]/g, "")}`);
  return roles.files.filter((part) => !(roles.maybeLogos.includes(part) && isDrawn(part)));
}

/** Undefined for what is to be listed as it is. */
async function unpack(letter: Letter, part: Part, allowance: Allowance): Promise<Unpacked | undefined> {
  const open = openerFor(part);
  if (!open || !allowance.take(part.size)) return undefined;
  try {
    return open(await readContent(letter.source, part));
  } catch (error) {
    if (!(error instanceof Damaged)) throw error;
    letter.problems.add("a packed file in it is damaged");
    return undefined;
  }
}

async function openEnclosed(
  letter: Letter,
  part: Part,
  allowance: Allowance,
  found: Belongings,
): Promise<Letter | undefined> {
  if (++found.mailsMet > MAX_ENCLOSED_MAILS) return undefined;
  await setImmediate();
  const source = await enclosedSource(letter.source, part, allowance);
  // Whatever is wrong inside it, it is a whole file to the mail that carries it.
  const inner =
    source &&
    (await openLetter(source, new Header(source.header), allowance, new Set()).catch(unlessOwnFault));
  if (inner) found.letters.push(inner);
  return inner;
}

function unlessOwnFault(error: unknown): undefined {
  if (error instanceof SourceFailure) throw error;
}

async function enclosedSource(
  source: MailSource,
  part: Part,
  allowance: Allowance,
): Promise<MailSource | undefined> {
  const isBare = part.type === "message/rfc822" && !["base64", "quoted-printable"].includes(part.encoding);
  if (isBare) return source.enclosed(part.section);
  return allowance.take(part.size) ? sourceOfBytes(await readContent(source, part)) : undefined;
}

async function embeddedFiles(letter: Letter, allowance: Allowance): Promise<PackedFile[]> {
  const files: PackedFile[] = [];
  // A large text is fetched only where such files are likely: in mail from before MIME, or if its start shows one.
  const isLikely =
    letter.isHeld || !letter.header.has("content-type") || (await letter.text.read(FIRST_LOOK)).embeds;
  for (const part of isLikely ? partsIn(letter.roles.body) : []) {
    if (part.type !== "text/plain" || !(letter.isHeld || allowance.take(part.size))) continue;
    const content = await readContent(letter.source, part);
    if (!mayEmbed(content)) continue;
    for (const block of splitEmbedded(decodeBytes(content, part.params.charset).text).blocks.slice(
      0,
      MAX_PARTS + 1,
    )) {
      try {
        files.push(block.decode());
      } catch (error) {
        if (!(error instanceof Damaged)) throw error;
        letter.problems.add("a packed file in it is damaged");
      }
    }
  }
  return files;
}
