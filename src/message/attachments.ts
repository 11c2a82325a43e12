import libmime from "libmime";
import { clipMiddle } from "./clean.js";
import { decodedSize, sampleOf } from "./size.js";
import type { OpenMail, Part } from "./structure.js";
import type { Attachment } from "./summary.js";

const MAX_NAME_LENGTH = 255;
const UNKNOWN_TYPE = "application/octet-stream";

/** Names, types and sizes, in one read that leaves the files themselves on the server. */
export async function describeFiles(mail: OpenMail, files: readonly Part[]): Promise<Attachment[]> {
  const slices = files.flatMap((part) => sampleOf(part, mail.isHeld) ?? []);
  const samples = await mail.source.read(slices);
  const sampleIn = new Map(slices.map(({ section }, index) => [section, samples[index]]));
  return Promise.all(
    files.map(async (part) => ({
      name: nameOf(part),
      type: part.type === UNKNOWN_TYPE && part.fileName ? libmime.detectMimeType(part.fileName) : part.type,
      ...(await decodedSize(part, sampleIn.get(part.section))),
    })),
  );
}

function nameOf({ fileName, type }: Part): string {
  if (fileName !== "") return clipMiddle(fileName, MAX_NAME_LENGTH, 16);
  return type === "message/rfc822" ? "attached mail.eml" : `unnamed.${libmime.detectExtension(type)}`;
}
