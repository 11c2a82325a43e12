import { messageOf, Problem } from "../common/problem.js";
import { roughDuration, withDeadline } from "../common/timing.js";
import { VERSION } from "../common/version.js";
import { capitalised, counted } from "../common/wording.js";
import type { Mailbox } from "../mail/mailbox.js";
import { labelOf, type Part } from "../notify/health.js";
import { formatSize } from "../notify/wording.js";
import { readOutages } from "../store/outages.js";
import { backlogs } from "../store/outbox.js";
import { defineCommand, type Services } from "./command.js";

/** People ask when something seems stuck, so the answer does not wait long for a server. */
const PATIENCE_MS = 3_000;
/** Past this many, only what is wrong is listed. */
const MOST_LISTED = 20;

export const status = defineCommand({
  name: "status",
  group: "More",
  usage: "status",
  summary: "Show whether everything is working",
  details: "In a direct chat, an admin sees every mailbox and room.",
  access: "known",
  worksWithoutStore: true,
  async run({ conversation, author, services }) {
    const { audience } = services;
    const seesAll = audience.isAdmin(author) && !conversation.destination.isRoom;
    const own = conversation.mailboxes;
    const mailboxes = seesAll ? [...services.mailboxes.values()] : own;
    const rooms = audience.rooms.map(({ jid }) => jid).filter((jid) => seesAll || jid === conversation.jid);
    const conversations = seesAll
      ? [...new Set([conversation.jid, ...mailboxes.flatMap(({ name }) => audience.conversationsOf(name))])]
      : [conversation.jid];
    const elsewhere = services.store.isShared ? await services.store.transaction(readOutages) : undefined;
    const mailboxLines = mailboxes.map((mailbox) =>
      mailboxLine(services, mailbox, own.length <= MOST_LISTED && own.includes(mailbox), elsewhere),
    );
    const archived = conversation.destination.isRoom || services.chat.hasArchive(conversation.destination);
    return [
      ...condensed(await Promise.all(mailboxLines), "mailboxes"),
      ...condensed(
        rooms.map((jid) => roomLine(services, jid)),
        "rooms",
      ),
      ...(await deliveryLines(services, conversations)),
      ...(archived ? [] : [`⚠️ Direct chats: ${NO_ARCHIVE}.`]),
      `Mailbell ${VERSION}, running for ${roughDuration(process.uptime() * 1000)}.`,
    ].join("\n");
  },
});

const NO_ARCHIVE = "no archive, so a mail may be repeated after a crash or a lost link";

function condensed(lines: readonly string[], things: string): readonly string[] {
  if (lines.length <= MOST_LISTED) return lines;
  const wrong = lines.filter((line) => !line.startsWith("✅"));
  return [`✅ ${lines.length - wrong.length} of ${lines.length} ${things} are working.`, ...wrong];
}

function outageLine({ health }: Services, part: Part): string | undefined {
  const outage = health.outageOf(part);
  if (!outage)
    return health.hasReported(part) || part.kind === "delivery"
      ? undefined
      : `⏳ ${labelOf(part)}: connecting.`;
  return downLine(part, outage.since, outage.problem.message);
}

function downLine(part: Part, since: number, message: string): string {
  return `⚠️ ${labelOf(part)}: down for ${roughDuration(Date.now() - since)}. ${capitalised(message)}`;
}

/** `shared` has every process's outages, where there are several. */
async function mailboxLine(
  services: Services,
  mailbox: Mailbox,
  mayLookInside: boolean,
  shared: Awaited<ReturnType<typeof readOutages>> | undefined,
): Promise<string> {
  const part = { kind: "mailbox", name: mailbox.name } as const;
  const down = shared?.find((each) => each.mailbox === mailbox.name);
  const outage = shared ? down && downLine(part, down.since, down.message) : outageLine(services, part);
  if (outage) return outage;
  if (!mayLookInside) return `✅ ${labelOf(part)}: watching.`;
  try {
    const slow = (): Error => new Problem("the mail server is slow to answer.");
    const [unread, quota] = await withDeadline(
      Promise.all([mailbox.unreadCount(), mailbox.quota()]),
      PATIENCE_MS,
      slow,
    );
    const used = quota
      ? `, ${formatSize(quota.used)} of ${formatSize(quota.limit)} used (${Math.round((100 * quota.used) / quota.limit)}%)`
      : "";
    return `✅ ${labelOf(part)}: watching, ${unread.toLocaleString("en")} unread${used}.`;
  } catch (error) {
    return `⚠️ ${labelOf(part)}: ${messageOf(error)}`;
  }
}

function roomLine(services: Services, jid: string): string {
  const part = { kind: "room", name: jid } as const;
  const state = services.chat.roomState(jid);
  const shortfalls = [...(state?.shortfalls ?? []), ...(state?.archived ? [] : [`it has ${NO_ARCHIVE}`])];
  const joined =
    shortfalls.length > 0
      ? `⚠️ ${labelOf(part)}: joined, but ${shortfalls.join("; ")}.`
      : `✅ ${labelOf(part)}: joined.`;
  return outageLine(services, part) ?? joined;
}

async function deliveryLines(services: Services, conversations: readonly string[]): Promise<string[]> {
  const refusals = conversations.flatMap((name) => outageLine(services, { kind: "delivery", name }) ?? []);
  try {
    const waiting = (await services.store.transaction(backlogs))
      .filter(({ conversation }) => conversations.includes(conversation))
      .flatMap(({ conversation, mails, held }) => [
        ...(mails > held ? [`⏳ ${counted(mails - held, "mail")} waiting for ${conversation}.`] : []),
        ...(held > 0 ? [`🔕 ${counted(held, "mail")} held for the next digest of ${conversation}.`] : []),
      ]);
    return [...refusals, ...waiting];
  } catch (error) {
    return [...refusals, `⚠️ ${capitalised(messageOf(error))}`];
  }
}
