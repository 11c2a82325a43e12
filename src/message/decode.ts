import libmime from "libmime";
import { type ParsedMail, simpleParser } from "mailparser";
import type { Part } from "./structure.js";

/** A part's body, or the start of it, as text: transfer encoding, charset and format=flowed undone. */
export async function decodeText(part: Part, body: Buffer): Promise<string> {
  const { charset = "utf-8", format = "fixed", delsp = "no" } = part.params;
  const params = { charset, delsp, format: part.type === "text/plain" ? format : "fixed" };
  const { text } = await parseAs(libmime.buildHeaderValue({ value: "text/plain", params }), part, body);
  return text ?? "";
}

/** A part's body, or a piece of it, with the transfer encoding undone. */
export async function decodeContent(part: Part, body: Buffer): Promise<Buffer> {
  const { attachments } = await parseAs("application/octet-stream", part, body);
  return attachments[0]?.content ?? Buffer.alloc(0);
}

function parseAs(contentType: string, { encoding }: Part, body: Buffer): Promise<ParsedMail> {
  const header = `Content-Type: ${contentType}\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n`;
  return simpleParser(Buffer.concat([Buffer.from(header), body]), {
    skipTextToHtml: true,
    keepCidLinks: true,
    checksumAlgo: false,
  });
}
