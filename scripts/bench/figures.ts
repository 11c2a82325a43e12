export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/** One line of the report: `value` against the `reference` measured in the same run. */
export interface Row {
  what: string;
  unit: string;
  value: number;
  against: string;
  reference: number;
  /** The highest `value` that meets the target. */
  limit: number;
}

export function format({ what, unit, value, against, reference, limit }: Row): string {
  const shown = (number: number): string => `${Number(number.toPrecision(4)).toLocaleString("en")} ${unit}`;
  const verdict = value <= limit ? "met" : "MISSED";
  return `| ${what} | ${shown(value)} | ${shown(reference)} (${against}) | ${(value / reference).toFixed(2)}x | ${shown(limit)}: ${verdict} |`;
}
