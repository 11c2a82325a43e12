// `npm run score -- FOLDER [LEAST_PERCENT]`: scores the mail in a folder against its expected.jsonl.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sourceOfBytes } from "../../src/message/bytes.js";
import { decodeFile } from "../../src/message/charset.js";
import { summarize } from "../../src/message/summarize.js";
import { compare, type Expected } from "./fields.js";

const [folder = "", least = "0"] = process.argv.slice(2);
const list = join(folder, "expected.jsonl");
if (!existsSync(list)) {
  console.error(`There is no ${list}. Usage: npm run score -- FOLDER [LEAST_PERCENT]`);
  process.exit(2);
}

const scores = new Map<string, boolean[]>();
const record = (field: string, right: boolean): void =>
  void scores.set(field, [...(scores.get(field) ?? []), right]);
const wholly: boolean[] = [];
for (const line of decodeFile(readFileSync(list))
  .split("\n")
  .filter((each) => each.trim() !== "")) {
  const expected: Expected = JSON.parse(line);
  const raw = readFileSync(join(folder, expected.file));
  const verdicts = compare(expected, await summarize(sourceOfBytes(raw), "full"), raw.toString("latin1"));
  for (const [field, right, found] of verdicts) {
    record(field, right);
    if (!right)
      console.log(expected.file, field, JSON.stringify({ expected: Reflect.get(expected, field), found }));
  }
  wholly.push(verdicts.every(([, right]) => right));
}

const percent = (verdicts: boolean[]): number => (100 * verdicts.filter(Boolean).length) / verdicts.length;
for (const [field, verdicts] of [...scores, ["every field", wholly] as const]) {
  console.log(
    `${field.padEnd(20)}${verdicts.filter(Boolean).length}/${verdicts.length}\t${percent(verdicts).toFixed(1)}%`,
  );
}
process.exitCode = percent(wholly) >= Number(least) ? 0 : 1;
