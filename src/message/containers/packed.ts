/** A file taken out of a container. */
export interface PackedFile {
  /** Empty if the container gives it none. */
  readonly name: string;
  readonly content: Buffer;
}

/** A container's bytes are not what its format says. */
export class Damaged extends Error {}

/** Reads forwards through bytes, and never past their end. */
export class ByteReader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get left(): number {
    return this.#bytes.length - this.#at;
  }

  take(count: number): Buffer {
    if (count > this.left) throw new Damaged();
    this.#at += count;
    return this.#bytes.subarray(this.#at - count, this.#at);
  }
}
