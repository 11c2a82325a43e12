export interface Finding {
  readonly level: "ok" | "warning" | "failure";
  readonly what: string;
  readonly text: string;
}

/** A test of one server that changes nothing there. It throws a Problem if it cannot go on. */
export interface Check {
  readonly what: string;
  /** Where it connects, if that is known beforehand. */
  readonly url: string | undefined;
  run(report: (finding: Finding) => void): Promise<void>;
}
