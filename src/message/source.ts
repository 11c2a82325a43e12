/** A MIME part as the mail's server describes it. */
export interface PartOutline {
  /** Its number as in RFC 3501 §6.4.5, such as "2.1"; empty for a multipart at the top. */
  readonly section: string;
  /** In lower case, such as "text/plain". */
  readonly type: string;
  /** Bytes of its body, before transfer decoding; 0 for a multipart. */
  readonly size: number;
  /** The parts of a multipart. An attached mail has none: it is outlined as one piece. */
  readonly children: readonly PartOutline[];
}

/** A range of a section ("", "HEADER", "TEXT", "2" or "2.MIME"), before transfer decoding. */
export interface Slice {
  readonly section: string;
  readonly start: number;
  readonly length: number;
}

/** A mail that is read piece by piece, so that a large one need not be downloaded. */
export interface MailSource {
  readonly size: number;
  /** The mail's own header block. */
  readonly header: Buffer;
  outline(): Promise<PartOutline>;
  /** One round trip for slices of different sections; a slice past the end comes back short or empty. */
  read(slices: readonly Slice[]): Promise<Buffer[]>;
  /** The attached mail in a message/rfc822 part that has no transfer encoding. */
  enclosed(section: string): Promise<MailSource>;
}

/** Tells a lost connection, which is worth a retry, from a mail that will never parse. */
export class SourceFailure extends Error {}

export function withMarkedFailures(source: MailSource): MailSource {
  async function marked<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      throw new SourceFailure("The mail's source failed", { cause });
    }
  }
  return {
    size: source.size,
    header: source.header,
    outline: () => marked(() => source.outline()),
    read: (slices) => marked(() => source.read(slices)),
    enclosed: async (section) => withMarkedFailures(await marked(() => source.enclosed(section))),
  };
}
