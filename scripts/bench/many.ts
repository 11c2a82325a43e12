import { setTimeout as sleep } from "node:timers/promises";
import type { Inbox } from "../../test/world/inbox.js";
import type { World } from "../../test/world/world.js";
import { baseline, type Contestant, latency, mailbell, newInbox } from "./contestants.js";
import { median, type Row } from "./figures.js";
import { byTurns, latencyRow } from "./latency.js";

const MAILBOXES = 1000;
const ROUNDS = 21;
/** Whole rounds of the bot's checks, which come every 200 s for 1,000 mailboxes. */
const IDLE_SECONDS = 600;

interface Costs {
  startSeconds: number;
  startCpuSeconds: number;
  mb: number;
  restingMb: number;
  idlePercent: number;
  latencyMs: number;
}

/** Dovecot sets an account up at its first login, which is not the bot's cost. */
async function inboxes(world: World, count: number): Promise<[Inbox, ...Inbox[]]> {
  const all: [Inbox, ...Inbox[]] = [
    newInbox(world),
    ...Array.from({ length: count - 1 }, () => newInbox(world)),
  ];
  for (let at = 0; at < count; at += 8)
    await Promise.all(
      all.slice(at, at + 8).map((inbox) => inbox.withImap((imap) => imap.mailboxOpen("INBOX"))),
    );
  return all;
}

async function costsOf(contestant: Contestant, idleSeconds: number): Promise<Costs> {
  const { bot, startMs } = contestant;
  const startCpuSeconds = bot.cpuSeconds;
  // A mailbox's warning is a login that has been retried since.
  const failure = bot.logs.find(
    ({ level, msg }) => level === 50 || (level === 40 && !msg?.startsWith("Mailbox ")),
  );
  if (failure) throw new Error(`The bot did not start cleanly: ${failure.msg}`);
  const latencyMs = median(await byTurns(ROUNDS, () => latency(contestant)));
  const before = bot.cpuSeconds;
  await sleep(idleSeconds * 1000);
  const costs = {
    startSeconds: startMs / 1000,
    startCpuSeconds,
    latencyMs,
    mb: bot.memoryMb("VmHWM"),
    restingMb: bot.memoryMb("VmRSS"),
    idlePercent: (100 * (bot.cpuSeconds - before)) / idleSeconds,
  };
  await bot.stop();
  return costs;
}

export async function manyMailboxes(world: World): Promise<Row[]> {
  const all = await inboxes(world, MAILBOXES);
  const ours = await costsOf(await mailbell(world, { inboxes: all }), IDLE_SECONDS);
  const theirs = await costsOf(await baseline(world, { inboxes: all }), 60);
  const row = (what: string, unit: string, field: keyof Costs, limit: number): Row => {
    return {
      what: `1,000 mailboxes: ${what}`,
      unit,
      value: ours[field],
      against: "baseline",
      reference: theirs[field],
      limit,
    };
  };
  return [
    row("start", "s", "startSeconds", 0.6 * theirs.startSeconds),
    row("peak memory", "MiB", "mb", 1.3 * theirs.mb),
    row("memory at rest", "MiB", "restingMb", 1.3 * theirs.restingMb),
    latencyRow("1,000 mailboxes: latency", [ours.latencyMs, theirs.latencyMs], 1.05),
    { ...row("idle CPU", "%", "idlePercent", 2), against: "one core", reference: 100 },
  ];
}

/** MAILBOXES=N sets the larger size. Dovecot needs about 10 GiB for 10,000. */
export async function growth(world: World): Promise<Row[]> {
  const count = Number(process.env.MAILBOXES ?? 3 * MAILBOXES);
  const all = await inboxes(world, count);
  const small = await costsOf(await mailbell(world, { inboxes: [all[0], ...all.slice(1, MAILBOXES)] }), 0);
  const large = await costsOf(await mailbell(world, { inboxes: all }), 0);
  const row = (what: string, unit: string, field: keyof Costs, factor = (1.2 * count) / MAILBOXES): Row => {
    return {
      what: `${count.toLocaleString("en")} mailboxes: ${what}`,
      unit,
      value: large[field],
      against: "at 1,000",
      reference: small[field],
      limit: factor * small[field],
    };
  };
  return [
    row("start", "s", "startSeconds"),
    row("CPU to start", "s", "startCpuSeconds"),
    row("peak memory", "MiB", "mb"),
    row("latency", "ms", "latencyMs", 1.05),
  ];
}
