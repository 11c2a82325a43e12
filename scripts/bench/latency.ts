import { setTimeout as sleep } from "node:timers/promises";
import { FaultyLink } from "../../test/world/faulty-link.js";
import type { World } from "../../test/world/world.js";
import { baseline, type Contestant, latency, mailbell } from "./contestants.js";
import { median, type Row } from "./figures.js";

const ROUNDS = 21;
const LARGE_ROUNDS = 7;
/** Long enough for a mail not to count as part of a burst, and for both bots to be idle. */
const REST_MS = 300;

/** Medians, measured by turns so that the machine's moods hit all alike. */
export async function byTurns(rounds: number, ...measures: (() => Promise<number>)[]): Promise<number[]> {
  const samples = measures.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measures.entries()) {
      await sleep(REST_MS);
      samples[index]?.push(await measure());
    }
  }
  return samples.map(median);
}

export function latencyRow(what: string, [value = 0, reference = 0]: number[], most = 1.03): Row {
  return { what, unit: "ms", value, against: "baseline", reference, limit: most * reference };
}

async function secondMail(contestant: Contestant): Promise<number> {
  const [, second] = await Promise.all([latency(contestant), sleep(1000).then(() => latency(contestant))]);
  return second;
}

export async function ordinaryMail(world: World): Promise<Row[]> {
  const both = [await mailbell(world), await baseline(world)];
  const encrypted = await mailbell(world, { encrypted: true, settings: { encryption: "required" } });
  const [ours = 0, theirs = 0, sealed = 0] = await byTurns(
    ROUNDS,
    ...[...both, encrypted].map((one) => () => latency(one)),
  );
  return [
    latencyRow("Ordinary mail", [ours, theirs]),
    { ...latencyRow("Encrypted", [sealed, ours], 1.05), against: "plain" },
    latencyRow("A second mail 1 s later", await byTurns(ROUNDS, ...both.map((one) => () => secondMail(one)))),
  ];
}

export async function largeMail(world: World): Promise<Row[]> {
  const links = [await FaultyLink.to(world.urls.imaps), await FaultyLink.to(world.urls.imaps)] as const;
  const ours = await mailbell(world, { imapUrl: links[0].url });
  const theirs = await baseline(world, { imapUrl: links[1].url });
  const large = { attachments: [{ filename: "film.mp4", content: Buffer.alloc(18_300_000, "film") }] };
  const fetched = links.map((): number[] => []);
  const measure = (contestant: Contestant, index: 0 | 1) => async (): Promise<number> => {
    const before = links[index].passed.down;
    const ms = await latency(contestant, large);
    fetched[index]?.push((links[index].passed.down - before) / 1024);
    return ms;
  };
  const [value = 0, , reference = 0] = await byTurns(LARGE_ROUNDS, measure(ours, 0), measure(theirs, 1), () =>
    latency(ours),
  );
  const [ourKib = 0, theirKib = 0] = fetched.map(median);
  const [ourMb = 0, theirMb = 0] = [ours, theirs].map(({ bot }) => bot.memoryMb("VmHWM"));
  return [
    { what: "25 MB mail", unit: "ms", value, against: "ordinary mail", reference, limit: 1.15 * reference },
    {
      what: "25 MB mail, fetched",
      unit: "KiB",
      value: ourKib,
      against: "baseline",
      reference: theirKib,
      limit: 64,
    },
    {
      what: "25 MB mail, peak memory",
      unit: "MiB",
      value: ourMb,
      against: "baseline",
      reference: theirMb,
      limit: theirMb / 2,
    },
  ];
}
