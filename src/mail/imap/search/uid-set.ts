type Run = readonly [first: number, last: number];

/** UIDs as runs of consecutive numbers, 16 bytes a run however long it is. */
export class UidSet {
  /** Where each run starts and where the gap after it starts, ascending. */
  readonly #edges: Float64Array;
  readonly size: number;

  private constructor(edges: ArrayLike<number>) {
    this.#edges = Float64Array.from(edges);
    this.size = this.#edges.reduce((sum, edge, index) => (index % 2 ? sum + edge : sum - edge), 0);
  }

  static of(uids: readonly number[]): UidSet {
    return UidSet.#fromRuns(uids.map((uid) => [uid, uid]));
  }

  /** Reads a sequence set such as `1,5:10`, in any order. Undefined if it is none. */
  static parse(text: string): UidSet | undefined {
    const runs: Run[] = [];
    for (const part of text ? text.split(",") : []) {
      if (!/^[1-9]\d{0,9}(?::[1-9]\d{0,9})?$/.test(part)) return undefined;
      const from = Number.parseInt(part, 10);
      const to = Number(part.slice(part.indexOf(":") + 1));
      runs.push([Math.min(from, to), Math.max(from, to)]);
    }
    return UidSet.#fromRuns(runs);
  }

  static #fromRuns(runs: Run[]): UidSet {
    const edges: number[] = [];
    for (const [first, last] of runs.sort((a, b) => a[0] - b[0])) {
      const end = edges.at(-1);
      if (end === undefined || first > end) edges.push(first, last + 1);
      else edges[edges.length - 1] = Math.max(end, last + 1);
    }
    return new UidSet(edges);
  }

  union(other: UidSet): UidSet {
    return this.#combine(other, (here, there) => here || there);
  }

  intersect(other: UidSet): UidSet {
    return this.#combine(other, (here, there) => here && there);
  }

  without(other: UidSet): UidSet {
    return this.#combine(other, (here, there) => here && !there);
  }

  #combine(other: UidSet, keeps: (here: boolean, there: boolean) => boolean): UidSet {
    const edges: number[] = [];
    for (let mine = 0, theirs = 0; mine < this.#edges.length || theirs < other.#edges.length; ) {
      const edge = Math.min(this.#edges[mine] ?? Infinity, other.#edges[theirs] ?? Infinity);
      if (this.#edges[mine] === edge) mine += 1;
      if (other.#edges[theirs] === edge) theirs += 1;
      if (keeps(mine % 2 === 1, theirs % 2 === 1) !== (edges.length % 2 === 1)) edges.push(edge);
    }
    return new UidSet(edges);
  }

  /** The `count` highest UIDs. */
  highest(count: number): UidSet {
    const runs: Run[] = [];
    let missing = count;
    for (const [first, last] of this.#runsDownwards()) {
      if (missing <= 0) break;
      runs.push([Math.max(first, last - missing + 1), last]);
      missing -= last - first + 1;
    }
    return UidSet.#fromRuns(runs);
  }

  descending(): number[] {
    return [...this.#runsDownwards()].flatMap(([first, last]) =>
      Array.from({ length: last - first + 1 }, (_, index) => last - index),
    );
  }

  /** As an IMAP sequence set. */
  toString(): string {
    return [...this.#runsDownwards()]
      .reverse()
      .map(([first, last]) => (first === last ? `${first}` : `${first}:${last}`))
      .join(",");
  }

  *#runsDownwards(): Generator<Run> {
    for (let index = this.#edges.length - 2; index >= 0; index -= 2) {
      yield [this.#edges[index] ?? 0, (this.#edges[index + 1] ?? 0) - 1];
    }
  }
}
