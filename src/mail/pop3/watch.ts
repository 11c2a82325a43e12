import { createHash } from "node:crypto";
import { readHeadline } from "../../message/headline.js";
import type { Arrival, Sink } from "../mailbox.js";
import { localMatcher } from "../query/match.js";
import type { SourceOptions } from "../source-options.js";
import type { Maildrop, Pop3Mail } from "./maildrop.js";

export const FOLDER = "INBOX";
const AT_ONCE = 200;
const REMEMBERED_AT_START = 50;
/** Mail that has left the list is remembered too, in case the server has only mislaid it. */
const DEPARTED_KEPT = 10_000;
const CLOCK_SLACK_MS = 24 * 3_600_000;

/** Stored as JSON. POP3 promises no order, so the position is the set of UIDLs met, as short hashes. */
interface Cursor {
  readonly account: string;
  readonly startedAt: number;
  readonly met: readonly string[];
  /** The server has given its mail new UIDLs, and not all of them have been met yet. */
  readonly isRenumbered?: boolean;
}

function short(id: string): string {
  return createHash("sha256").update(id).digest("base64url").slice(0, 11);
}

/** Hands over all mail that the cursor has not met. */
export async function catchUp(
  drop: Maildrop,
  sink: Sink,
  { username, backfill }: SourceOptions,
): Promise<void> {
  const ids = [...drop.numbers.keys()];
  const stored: Cursor | undefined = JSON.parse((await sink.cursor(FOLDER)) ?? "null") ?? undefined;
  const account = `pop3 ${username.toLowerCase()}`;
  const isFirst = stored?.account !== account;
  const startedAt = isFirst ? Date.now() : stored.startedAt;
  const old = isFirst ? ids.slice(0, Math.max(0, ids.length - backfill)) : [];
  const met = new Set(isFirst ? old.map(short) : stored.met);
  const fresh = ids.filter((id) => !met.has(short(id)));
  if (!isFirst && fresh.length === 0) return;
  const present = new Set(ids.map(short));
  const isRenumbered =
    !isFirst && (stored.isRenumbered || (met.size > 0 && ![...met].some((each) => present.has(each))));
  for (const gone of [...met].filter((each) => !present.has(each)).slice(0, -DEPARTED_KEPT)) met.delete(gone);

  let remembered = await drop.mails(old.slice(-REMEMBERED_AT_START));
  do {
    const batch = fresh.splice(0, isFirst ? backfill : AT_ONCE);
    const mails = (await drop.mails(batch)).filter(
      ({ deliveredAt = startedAt }) => !isRenumbered || deliveredAt > startedAt - CLOCK_SLACK_MS,
    );
    for (const id of batch) met.add(short(id));
    await sink.advance({
      folder: FOLDER,
      cursor: JSON.stringify({
        account,
        startedAt,
        met: [...met],
        isRenumbered: isRenumbered && fresh.length > 0,
      } satisfies Cursor),
      arrivals: mails.map(arrivalOf),
      old: remembered.map(({ ref }) => ref),
      matching: localMatcher(async () => mails),
    });
    remembered = [];
  } while (fresh.length > 0);
  sink.changed();
}

function arrivalOf({ ref, receivedAt, header, preview }: Pop3Mail): Arrival {
  return {
    ref,
    receivedAt,
    horizon: { folder: FOLDER, epoch: "", mark: 0 },
    headline: () => readHeadline(header),
    summary: preview,
  };
}
