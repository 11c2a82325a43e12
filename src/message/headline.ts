import { clip, clipMiddle } from "./clean.js";
import { fragmentOf } from "./fragments.js";
import { Header } from "./header.js";
import type { Headline } from "./summary.js";
import { warningsIn } from "./trust.js";

/** The longest line that RFC 5322 allows. */
const MAX_LENGTH = 998;
/** The first and the latest are kept, as RFC 5537 advises. */
const MOST_REFERENCES = 20;

/** Sender and subject from a header block, however broken. */
export async function readHeadline(header: Buffer): Promise<Headline> {
  return headlineOf(new Header(header));
}

export function headlineOf(header: Header): Headline {
  const authors = header.addresses(header.has("from") ? "from" : "sender");
  const from = authors.find(({ address }) => address !== "") ?? authors[0];
  const warnings = warningsIn(header);
  const fragment = fragmentOf(header);
  const [messageId] = idsIn(header, "message-id");
  const references = [
    ...new Set([...idsIn(header, "references"), ...idsIn(header, "in-reply-to").slice(0, 1)]),
  ];
  references.splice(1, references.length - MOST_REFERENCES);
  return {
    ...(messageId && { messageId }),
    ...(references.length > 0 && { references }),
    ...(warnings.length > 0 && { warnings }),
    ...(fragment && { fragment }),
    from: {
      name: clip(from?.name ?? "", MAX_LENGTH),
      address: clipMiddle(from?.address ?? "", MAX_LENGTH, MAX_LENGTH / 2),
    },
    subject: clip(header.text("subject"), MAX_LENGTH),
  };
}

function idsIn(header: Header, name: string): string[] {
  return header.all(name)[0]?.match(/<[!-;=?-~]{1,250}>/g) ?? [];
}
