/** "#1", "#1 and #3", "#1, #3 and #5–#9". */
export function numbers(mails: readonly { readonly number: number }[]): string {
  const runs: number[][] = [];
  for (const number of mails.map((mail) => mail.number).sort((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.at(-1) === number - 1) run.push(number);
    else runs.push([number]);
  }
  return listed(
    runs.flatMap((run) => (run.length > 3 ? `#${run[0]}–#${run.at(-1)}` : run.map((n) => `#${n}`))),
  );
}

/** "a", "a and b", "a, b and c". */
export function listed(items: readonly string[], last: "and" | "or" = "and"): string {
  return new Intl.ListFormat("en-GB", { type: last === "or" ? "disjunction" : "conjunction" }).format(items);
}

export function gone(mails: readonly { readonly number: number }[]): string {
  return `${numbers(mails)} ${mails.length === 1 ? "is" : "are"} no longer in the mailbox.`;
}
