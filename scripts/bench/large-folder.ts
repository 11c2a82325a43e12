import { mkdirSync, writeFileSync } from "node:fs";
import type { ImapFlow, SearchObject } from "imapflow";
import type { Inbox } from "../../test/world/inbox.js";
import { unique } from "../../test/world/names.js";
import { now } from "../../test/world/waiting.js";
import type { World } from "../../test/world/world.js";
import { baseline, type Contestant, latency, mailbell, newInbox, PATIENT } from "./contestants.js";
import type { Row } from "./figures.js";
import { byTurns, latencyRow } from "./latency.js";

const ROUNDS = 7;
const CAUGHT_UP = 20;

/** Writes straight into the maildir, as LMTP would take many minutes. One mail in ten is unread. */
async function filledInbox(world: World, count: number): Promise<Inbox> {
  const inbox = newInbox(world);
  await inbox.withImap((imap) => imap.mailboxOpen("INBOX"));
  const folder = `${world.dovecot.maildir(inbox.address)}/cur`;
  mkdirSync(folder, { recursive: true });
  for (let n = 0; n < count; n++) {
    const text = `From: sender${n % 100}@sender.example\r\nSubject: Old ${n}\r\n\r\n${"Some words.\r\n".repeat(40)}`;
    const name = `${1_700_000_000 + n}.M${n}.bench,S=${text.length},W=${text.length}:2,${n % 10 ? "S" : ""}`;
    writeFileSync(`${folder}/${name}`, text);
  }
  // Builds Dovecot's index and cache, which a mailbox in use has.
  await inbox.withImap(async (imap) => {
    await imap.mailboxOpen("INBOX");
    await imap.search({ from: "sender7@", since: new Date(86_400_000) }, { returnOptions: ["COUNT"] });
  });
  return inbox;
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const startedAt = now();
  await work();
  return now() - startedAt;
}

/** The least that any client must ask for. */
async function searchAndList(imap: ImapFlow, query: SearchObject): Promise<void> {
  const found = await imap.search(query, { uid: true });
  await imap.fetchAll((found || []).slice(-10).join(","), { envelope: true }, { uid: true });
}

function serverRow(what: string, [value = 0, reference = 0]: number[]): Row {
  return { what, unit: "ms", value, against: "the server alone", reference, limit: 1.2 * reference + 50 };
}

async function commands({ inbox, team }: Contestant): Promise<Row[]> {
  const row = (command: string, query: SearchObject): Promise<Row> =>
    inbox.withImap(async (imap) => {
      await imap.mailboxOpen("INBOX");
      const asked = async (): Promise<number> => {
        const askedAt = now();
        await team.say(`!${command}`);
        return (await team.seesMessage("showing 1–10", PATIENT)).at - askedAt;
      };
      return serverRow(
        `\`${command}\``,
        await byTurns(ROUNDS, asked, () => timed(() => searchAndList(imap, query))),
      );
    });
  return [await row("search from:sender7@", { from: "sender7@" }), await row("inbox", { seen: false })];
}

/** From the bot's new connection to its post; a client alone logs in, opens the folder and fetches the headers. */
async function catchUp(world: World, { bot, inbox, team }: Contestant): Promise<Row> {
  const crowd = async (): Promise<string> => {
    const subject = unique("Missed");
    await inbox.receive(Array.from({ length: CAUGHT_UP }, () => ({ subject })));
    return subject;
  };
  const paused = async <T>(work: () => Promise<T>): Promise<T> => {
    process.kill(bot.pid ?? Number.NaN, "SIGSTOP");
    await world.dovecot.disconnect(inbox.address);
    return work().finally(() => process.kill(bot.pid ?? Number.NaN, "SIGCONT"));
  };
  const ours = async (): Promise<number> => {
    const subject = await paused(crowd);
    const asked = world.issuer.nextRequest();
    const { at } = await team.seesMessage(subject, PATIENT);
    return at - (await asked);
  };
  const alone = (): Promise<number> =>
    paused(async () => {
      await crowd();
      return timed(() =>
        inbox.withImap(async (imap) => {
          const { exists } = await imap.mailboxOpen("INBOX");
          await imap.fetchAll(`${exists - CAUGHT_UP + 1}:*`, { headers: true });
        }),
      );
    });
  // The pause lets a burst end, and the connection count as steady.
  const rested = (measure: () => Promise<number>) => (): Promise<number> =>
    new Promise((resolve) => setTimeout(resolve, 3000)).then(measure);
  return serverRow(`Catch-up on ${CAUGHT_UP} mails`, await byTurns(ROUNDS, rested(ours), rested(alone)));
}

export async function largeFolder(world: World): Promise<Row[]> {
  const measure = async (count: number): Promise<{ contestant: Contestant; rows: Row[]; mb: number }> => {
    const contestant = await mailbell(world, { inboxes: [await filledInbox(world, count)] });
    const rows = [...(await commands(contestant)), await catchUp(world, contestant)];
    return { contestant, rows, mb: contestant.bot.memoryMb("VmHWM") };
  };
  const small = await measure(10_000);
  await small.contestant.bot.stop();
  const { contestant: ours, rows, mb } = await measure(100_000);

  const theirs = await baseline(world, { inboxes: [await filledInbox(world, 100_000)] });
  const duringSearch = async (contestant: Contestant): Promise<number> => {
    await ours.team.say("!search nowhere-to-be-found");
    const ms = await latency(contestant);
    await ours.team.sees("No mail matches", PATIENT);
    return ms;
  };
  const searching = await byTurns(
    ROUNDS,
    () => duringSearch(ours),
    () => duringSearch(theirs),
  );
  return [
    ...rows.map((row) => ({ ...row, what: `${row.what} among 100,000` })),
    {
      what: "Peak memory at 100,000",
      unit: "MiB",
      value: mb,
      against: "at 10,000",
      reference: small.mb,
      limit: small.mb * 1.05,
    },
    latencyRow("Mail during a slow search", searching),
  ];
}
