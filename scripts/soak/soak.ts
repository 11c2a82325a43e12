// Delivers numbered mails while things break, and has a client that is not ours count what arrived.
import { setTimeout as sleep } from "node:timers/promises";
import { Bot } from "../../test/world/bot.js";
import { botConfig } from "../../test/world/config.js";
import { FaultyLink } from "../../test/world/faulty-link.js";
import { unique } from "../../test/world/names.js";
import { allFrom, latestArchived } from "../../test/world/people/archive.js";
import { Device } from "../../test/world/people/device.js";
import type { Message } from "../../test/world/people/stanzas.js";
import { eventually, now } from "../../test/world/waiting.js";
import type { World } from "../../test/world/world.js";
import { CLUSTER_FAULTS, FAULTS, type Fault, type Scene } from "./faults.js";

export interface SoakPlan {
  mails: number;
  faults: number;
  seed: number;
  encrypted?: boolean;
  /** More than one share a PostgreSQL database. */
  processes?: number;
}

interface Tally {
  lost: number;
  repeated: number;
  outOfOrder: number;
}

export interface SoakResult {
  room: Tally;
  direct: Tally;
  /** Direct posts that came twice under one id because the chat server's shutdown left them in doubt. */
  repeatedAtShutdown: number;
  faults: Record<string, number>;
  /** Of the process that lives through the second half, after each of its faults. */
  memoryMb: number[];
  /** From a process's or the database's failure to the post of a mail that came after it. */
  slowestTakeoverSeconds: number;
}

const RECOVERY = { timeout: 90_000 };
/** Mail takes this long to be noticed and posted, so a fault can strike at any stage of that. */
const LONGEST_FUSE_MS = 800;

/** Park and Miller's generator: the same numbers in [0, 1) for the same seed. */
function seeded(seed: number): () => number {
  let state = (seed * 2_654_435_761) % 2_147_483_647 || 1;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** Every fault once, and then by weight. The second half spares the process, so that a leak would show. */
function schedule(faults: Fault[], count: number, random: () => number): Fault[] {
  return Array.from({ length: count }, (_, index) => {
    const bag = faults
      .filter(({ endsProcess }) => !endsProcess || index < count / 2 + faults.length / 2)
      .flatMap((fault): Fault[] => Array(fault.weight).fill(fault));
    return faults[index] ?? (bag[Math.floor(random() * bag.length)] as Fault);
  });
}

/** `filed` is the subjects in the mail server's own order, which may differ from the order of delivery. */
function tally(posts: Message[], filed: string[]): Tally {
  const places = new Map(filed.map((subject, index) => [subject, index]));
  const posted = posts
    .flatMap(({ body }) => body.match(/Soak \d+\./g) ?? [])
    .map((subject) => places.get(subject) ?? -1);
  const distinct = [...new Set(posted)];
  return {
    lost: filed.length - distinct.length,
    repeated: posted.length - distinct.length,
    outOfOrder: distinct.filter((place, index) => place < (distinct[index - 1] ?? 0)).length,
  };
}

export async function soak(
  world: World,
  plan: SoakPlan,
  onRound = (_text: string): void => {},
): Promise<SoakResult> {
  const [reader, botJid] = await Promise.all([world.person(unique("reader")), world.addUser(unique("bot"))]);
  const [inbox, room] = [world.inbox(`${unique("soak")}@example.org`), world.room(unique("soak"))];
  const [chatLink, mailLink] = await Promise.all([
    FaultyLink.to(world.urls.xmpp),
    FaultyLink.to(world.urls.imaps),
  ]);
  const config = botConfig(world, { botJid, admin: reader.jid, inbox, rooms: [room] });
  Object.assign(config, {
    encryption: plan.encrypted ? "required" : "auto",
    max_burst: 0,
    ping_interval: 0.5,
    connect_timeout: 2,
  });
  config.xmpp.service = chatLink.url;
  config.mailbox[0].url = mailLink.url;
  if (plan.encrypted) await Device.of(reader, botJid);
  const { processes = 1 } = plan;
  if (processes > 1) config.database_url = await world.postgres.newDatabase();
  const bots = await Promise.all(Array.from({ length: processes }, () => Bot.start(world, { config })));
  const bot = bots[0] as Bot;
  // A bot is also ready after a first try that failed, and mail from before its first look counts as old.
  for (const part of ["Mailbox", "Room"]) {
    const works = new RegExp(`"${part} .*: working`);
    await eventually(`${part} works`, () => bots.some(({ output }) => works.test(output)), RECOVERY);
  }
  await reader.join(room);

  let sent = 0;
  const deliver = (count: number): Promise<number> =>
    inbox.receive(Array.from({ length: count }, () => ({ subject: `Soak ${++sent}.` })));
  const isLatest = ({ body }: Message): boolean => body.includes(`Soak ${sent}.`);
  // The direct chat shows progress, as the server keeps it for a reader who is away.
  const caughtUp = (): Promise<void> =>
    eventually(`mail ${sent} is posted`, () => reader.chatWith(botJid).messages.some(isLatest), RECOVERY);

  const random = seeded(plan.seed);
  const result = {
    faults: {} as Record<string, number>,
    memoryMb: [] as number[],
    slowestTakeoverSeconds: 0,
  };
  try {
    for (const [round, fault] of schedule(
      processes > 1 ? CLUSTER_FAULTS : FAULTS,
      plan.faults,
      random,
    ).entries()) {
      const share = (plan.mails - 1 - sent) / (plan.faults - round);
      const isLast = round === plan.faults - 1;
      // Lone mails take another path than crowds do.
      await deliver(
        Math.max(
          1,
          Math.min(plan.mails - 1 - sent, isLast ? share : random() < 0.4 ? 1 : Math.ceil(share * 1.5)),
        ),
      );
      await Promise.race([
        sleep(random() * LONGEST_FUSE_MS),
        ...(random() < 0.5 ? [nextWrite(chatLink)] : []),
      ]);
      const scene: Scene = { world, bot: victimAmong(bots, random()), reader, room, chatLink, mailLink };
      const struckAt = now();
      await fault.strike(scene);
      const isCaughtUp = fault.disconnectsReader && (await latestArchived(reader)).some(isLatest);
      if (fault.needsTakeover) await deliver(1);
      if (!isCaughtUp) await caughtUp();
      if (fault.needsTakeover)
        result.slowestTakeoverSeconds = Math.max(
          result.slowestTakeoverSeconds,
          Math.round((now() - struckAt) / 100) / 10,
        );
      await fault.relent?.(scene);
      result.faults[fault.name] = (result.faults[fault.name] ?? 0) + 1;
      result.memoryMb = fault.endsProcess ? [] : [...result.memoryMb, bot.memoryMb("VmRSS")];
      onRound(`${round + 1}/${plan.faults} ${fault.name}, ${sent} mails`);
    }
    await deliver(1);
    await Promise.all([caughtUp(), reader.in(room).sees(`Soak ${sent}.`, RECOVERY)]);
    const filed = await inbox.subjectsIn("INBOX");
    if (filed.length !== sent) throw new Error(`The mail server holds ${filed.length} of ${sent} mails.`);
    const direct = await allFrom(reader, botJid, false);
    const resent = bots.flatMap(({ logs }) => logs.flatMap(({ post }) => post ?? []));
    const once = direct.filter(
      ({ id }, index) => !resent.includes(id ?? "") || direct.findIndex((each) => each.id === id) === index,
    );
    return {
      ...result,
      room: tally(await allFrom(reader, room, true), filed),
      direct: tally(once, filed),
      repeatedAtShutdown: direct.length - once.length,
    };
  } catch (error) {
    throw new Error(
      `${error}\nThe bot's log ends:\n${bots.map(({ output }) => output.slice(-4000)).join("\n\n")}`,
    );
  } finally {
    await Promise.all(bots.map((each) => each.kill()));
    chatLink.close();
    mailLink.close();
  }
}

/** Most often the one that last took the chat, or the mailbox. */
function victimAmong(bots: Bot[], draw: number): Bot {
  const tookAt = ({ logs }: Bot): number =>
    Number(
      logs.findLast(({ msg, mailboxes }) =>
        draw < 0.45 ? msg === "holding the chat connection" : mailboxes === 1,
      )?.time ?? 0,
    );
  return (
    draw < 0.9
      ? bots.toSorted((a, b) => tookAt(b) - tookAt(a))[0]
      : bots[Math.floor(draw * 1000) % bots.length]
  ) as Bot;
}

/** A post has just left the bot, and is not confirmed yet: the worst moment for a fault. */
function nextWrite(link: FaultyLink): Promise<void> {
  let before = link.passed.up;
  return link
    .until("a post", () => {
      const isPost = link.passed.up - before > 300;
      before = link.passed.up;
      return isPost;
    })
    .catch(() => {});
}
