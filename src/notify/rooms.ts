// The rooms that the bot keeps: the configuration's, with what was set from chat laid over them.
import type { RoomConfig } from "../config/schema.js";
import { jid as roomJid } from "../config/values.js";
import { queueTexts } from "../store/outbox.js";
import { changeRoom, type RoomChoices, readRooms } from "../store/rooms.js";
import type { Invitation } from "../xmpp/muc/invitations.js";
import type { RoomPlan, Setting } from "../xmpp/muc/set-up.js";
import { keyOf } from "../xmpp/muc/settings.js";
import { domainOf } from "../xmpp/stanza.js";
import type { Notifier } from "./notifier.js";

/** By the keys of `keyOf`. */
export function declaredSettings({ name, topic, settings }: RoomConfig): Map<string, string> {
  const all = Object.entries({ name, topic, ...settings });
  return new Map(all.flatMap(([key, value]) => (value === undefined ? [] : [[keyOf(key), value] as const])));
}

export function roomPlan(room: RoomConfig, owners: readonly string[], choices: RoomChoices = {}): RoomPlan {
  const declared = declaredSettings(room);
  const all: Record<string, Setting> = {};
  for (const key of room.archive ? ["persistent", "archive"] : ["persistent"])
    all[key] = { value: "on", isOptional: true };
  for (const [key, value] of declared) all[key] = { value, mayExpose: room.allow_open };
  for (const [key, { value, over }] of Object.entries(choices.settings ?? {})) {
    if (over === declared.get(key)) all[key] = { value, mayExpose: true };
  }
  const { topic, ...settings } = all;
  const members = room.members.filter((jid) => !choices.removed?.includes(jid));
  return { jid: room.jid, owners, members, settings, topic: topic?.value, allowOpen: room.allow_open };
}

/** Takes up a change to the configuration, or to what was set from chat. */
export async function reviewRooms(notifier: Notifier): Promise<void> {
  const { store, audience, chat } = notifier;
  const choices = await store.transaction(readRooms);
  audience.update(notifier.config, choices);
  chat.keepRooms(audience.rooms.map((room) => roomPlan(room, audience.admins, choices.get(room.jid))));
}

export async function chooseForRoom(
  notifier: Notifier,
  jid: string,
  change: (before: RoomChoices) => RoomChoices,
): Promise<void> {
  await notifier.store.transaction((tx) => changeRoom(tx, jid, change));
  await reviewRooms(notifier);
}

export async function tellOfRestoring(
  { store, audience, log }: Notifier,
  room: string,
  changes: readonly string[],
): Promise<void> {
  log.info({ audit: "room restored", by: "mailbell", room, changes }, "change");
  const text = `🔧 Room ${room} was not as it is meant to be. Now ${changes.join(", ")}.`;
  await store.transaction(async (tx) => {
    for (const admin of audience.admins) await queueTexts(tx, admin, [text]);
  });
}

export async function considerInvitation(
  notifier: Notifier,
  { room, from, isHearsay }: Invitation,
): Promise<void> {
  const { audience, store, log } = notifier;
  if (!audience.isAdmin(from) || audience.isKnown(room) || !roomJid.safeParse(room).success) return;
  // A false room could go on to put an admin's name on its commands.
  const service = domainOf(room);
  const isTrusted =
    service.endsWith(`.${domainOf(from)}`) || audience.rooms.some(({ jid }) => domainOf(jid) === service);
  if (isHearsay && !isTrusted) {
    return log.warn(
      { room },
      'ignored an invitation that an unknown room service passed on; an admin can say "room create"',
    );
  }
  await chooseForRoom(notifier, room, (before) => ({ ...before, adopted: true }));
  log.info({ audit: "room joined", by: from, room }, "change");
  const text = `Joining ${room}. To post a mailbox there, say "room link ${room} MAILBOX".`;
  await store.transaction((tx) => queueTexts(tx, from, [text]));
}
