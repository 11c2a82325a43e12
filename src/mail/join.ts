import { joinPieces, missingFrom, type Piece, pieceOf } from "../message/fragments.js";
import { MAX_OPENED_BYTES_ON_REQUEST } from "../message/limits.js";
import type { Fragment } from "../message/summary.js";
import type { Mailbox, OpenedMail } from "./mailbox.js";
import type { MailRef } from "./results.js";

export type FiledFragment = Omit<Fragment, "id"> & { readonly ref: MailRef };

/** The mail that these fragments, in order, make up. Undefined if one is missing, or they are too large. */
export async function joinFragments(
  mailbox: Mailbox,
  fragments: readonly FiledFragment[],
): Promise<OpenedMail | undefined> {
  if (fragments.length === 0 || missingFrom(fragments).length > 0) return undefined;
  const pieces: Piece[] = [];
  let first: OpenedMail | undefined;
  let room = MAX_OPENED_BYTES_ON_REQUEST;
  for (const { ref } of new Map(fragments.map((fragment) => [fragment.number, fragment])).values()) {
    const piece = await mailbox.read(ref, async (mail) => {
      first ??= mail;
      room -= mail.source.size;
      return room >= 0 ? pieceOf(mail.source) : undefined;
    });
    if (!piece) return undefined;
    pieces.push(piece);
  }
  return first && { ...first, source: joinPieces(pieces) };
}
