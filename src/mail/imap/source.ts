import type { FetchMessageObject, FetchQueryObject, ImapFlow, MessageStructureObject } from "imapflow";
import { fieldOf, Problem } from "../../common/problem.js";
import { MAX_HEADER_BYTES } from "../../message/limits.js";
import type { MailSource, PartOutline, Slice } from "../../message/source.js";

/** Keeps a command under the 8 KiB that RFC 7162 §4 asks of clients. */
const MAX_SLICES_PER_FETCH = 80;

/** Reads a mail in the folder that `client` has selected, and marks nothing as read. */
export function imapSource(
  client: ImapFlow,
  mail: { uid: number; size: number; header: Buffer },
): MailSource {
  async function fetch(query: FetchQueryObject): Promise<FetchMessageObject> {
    const answer = await client.fetchOne(String(mail.uid), query, { uid: true }).catch((error: unknown) => {
      throw fieldOf(error, "serverResponseCode") === "EXPUNGEISSUED" ? gone() : error;
    });
    if (!answer) throw gone();
    return answer;
  }

  /** A server may answer with blanks for a mail that another client has just expunged (RFC 2180 §4.1.3). */
  async function confirmPresent(): Promise<void> {
    await client.noop();
    await fetch({ uid: true });
  }

  async function structure(): Promise<MessageStructureObject | undefined> {
    const { bodyStructure } = await fetch({ bodyStructure: true });
    if (!bodyStructure?.size && !bodyStructure?.childNodes) await confirmPresent();
    return bodyStructure;
  }

  async function read(slices: readonly Slice[]): Promise<Buffer[]> {
    const found = new Map<Slice, Buffer | undefined>();
    for (const batch of batchesOf(slices.filter(({ length }) => length > 0))) {
      const answer = await fetch(queryFor(batch));
      for (const slice of batch) found.set(slice, sectionOf(answer, slice.section));
      if (batch.every((slice) => !found.get(slice)?.length)) await confirmPresent();
    }
    return slices.map((slice) => found.get(slice) || Buffer.alloc(0));
  }

  return sourceFrom(mail, structure, read);
}

export async function wholeMail(client: ImapFlow, uid: number): Promise<Buffer> {
  const { source } = (await client.fetchOne(String(uid), { source: true }, { uid: true })) || {};
  if (!source?.length) throw gone();
  return source;
}

function sourceFrom(
  { size, header }: Pick<MailSource, "size" | "header">,
  structure: () => Promise<MessageStructureObject | undefined>,
  read: MailSource["read"],
): MailSource {
  const nodes = new Map<string, MessageStructureObject>();

  function outlineOf(node: MessageStructureObject, path: readonly number[]): PartOutline {
    const { type, size = 0, childNodes = [] } = node;
    if (!type.startsWith("multipart/")) {
      const section = path.join(".") || "1";
      nodes.set(section, node);
      return { section, type, size, children: [] };
    }
    const children = childNodes.map((child, index) => outlineOf(child, [...path, index + 1]));
    return { section: path.join("."), type, size: 0, children };
  }

  return {
    size,
    header,
    read,
    // Undescribed, it is a multipart without parts, which is read as plain text.
    outline: async () => outlineOf((await structure()) ?? { type: "multipart/mixed" }, []),
    async enclosed(outer): Promise<MailSource> {
      const readInside: MailSource["read"] = (slices) =>
        read(
          slices.map((slice) => ({ ...slice, section: slice.section ? `${outer}.${slice.section}` : outer })),
        );
      const [innerHeader = Buffer.alloc(0)] = await readInside([
        { section: "HEADER", start: 0, length: MAX_HEADER_BYTES },
      ]);
      const { size: innerSize = 0, childNodes } = nodes.get(outer) ?? {};
      return sourceFrom({ size: innerSize, header: innerHeader }, async () => childNodes?.[0], readInside);
    },
  };
}

function gone(): Problem {
  return new Problem(
    "That mail is no longer in its folder: it was moved or deleted. Search for it to find it again.",
  );
}

/** imapflow files answers by section, so one command cannot ask for a section twice. */
function batchesOf(slices: readonly Slice[]): Slice[][] {
  const batches: Slice[][] = [];
  for (const slice of slices) {
    const batch = batches.find(
      (other) =>
        other.length < MAX_SLICES_PER_FETCH && other.every(({ section }) => section !== slice.section),
    );
    if (batch) batch.push(slice);
    else batches.push([slice]);
  }
  return batches;
}

function queryFor(slices: readonly Slice[]): FetchQueryObject {
  const ranges = slices.map(({ section, start, length }) => ({ key: section, start, maxLength: length }));
  return { source: ranges.find(({ key }) => key === ""), bodyParts: ranges.filter(({ key }) => key !== "") };
}

function sectionOf(answer: FetchMessageObject, section: string): Buffer | undefined {
  if (section === "") return answer.source;
  return section === "HEADER" ? answer.headers : answer.bodyParts?.get(section.toLowerCase());
}
