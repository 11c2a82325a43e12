// What a message asks of the bot: a typed command, a reply to a notification, or a reaction to one.
import { createHash } from "node:crypto";
import { numbersBehind } from "../store/handles.js";
import { releaseCommands, takeCommand } from "../store/once.js";
import { COMMANDS_KEPT_MS } from "../store/prune.js";
import type { Store } from "../store/store.js";
import type { Incoming } from "../xmpp/message.js";
import { COMMANDS } from "./all.js";
import { findCommand } from "./command.js";
import { type CommandLine, parseCommand, plain, splitQuote } from "./parse.js";

/** A shorter id may be a counter, which starts again when its client does. */
const UNIQUE_ID_LENGTH = 10;
const COUNTER_MEMORY_MS = 10 * 60_000;
const REACTIONS = new Map(
  COMMANDS.flatMap(({ name, reactions = [] }) => reactions.map((emoji) => [emoji, name] as const)),
);

export interface Intent extends CommandLine {
  /** The numbers of the mails in the message that it replies or reacts to. */
  readonly about: readonly number[];
  /** False if it has been here before. Asking records it. */
  isNew(): Promise<boolean>;
}

/** Empty for talk that is not meant for the bot. */
export async function intentsOf(store: Store, message: Incoming): Promise<Intent[]> {
  const { destination, target, nicknames, reactions } = message;
  const { text, quotedNumber } = splitQuote(message.body);
  const typed = parseCommand(text, { ...destination, nicknames });
  // In a room, a reply to a notification needs no "!" if it is one word and no more.
  const word = findCommand(COMMANDS, plain(text))?.usage.match(/^\w+ N\b/)
    ? { name: plain(text), args: "" }
    : undefined;
  if (!reactions && !typed && !word) return [];
  const behind = target ? await numbersBehind(store, destination.to, target) : [];
  if (reactions) return behind.length > 0 ? reactionsIn(store, message, behind) : [];
  const about = behind.length > 0 ? behind : quotedNumber ? [quotedNumber] : [];
  const line = typed ?? (about.length > 0 && word);
  return line ? [{ ...line, about, isNew: () => takeTyped(store, message) }] : [];
}

function keyOf(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("base64url");
}

async function takeTyped(
  store: Store,
  { destination, author, from, id, body, delayedSince }: Incoming,
): Promise<boolean> {
  // With no id, only a delay stamp tells a redelivery from the same command typed again.
  if (id === "" && delayedSince === undefined) return true;
  const isUnique = id.length >= UNIQUE_ID_LENGTH;
  const key = keyOf(destination.to, isUnique ? author.jid : from, id || delayedSince, body);
  const memoryMs = isUnique || delayedSince !== undefined ? COMMANDS_KEPT_MS : COUNTER_MEMORY_MS;
  return store.transaction((tx) => takeCommand(tx, key, memoryMs));
}

/** Each update lists all of a person's reactions, so only those that were not in the last one count. */
async function reactionsIn(store: Store, message: Incoming, about: readonly number[]): Promise<Intent[]> {
  const { destination, author, target, reactions = [] } = message;
  if (message.id.length >= UNIQUE_ID_LENGTH && !(await takeTyped(store, message))) return [];
  const keyFor = (name: string): string => keyOf(destination.to, author.jid, target, name);
  const present = new Set(
    reactions.flatMap(
      (emoji) => REACTIONS.get(emoji.replace(/\ufe0f|\p{Emoji_Modifier}/gu, "").trim()) ?? [],
    ),
  );
  const withdrawn = [...REACTIONS.values()].filter((name) => !present.has(name));
  await store.transaction((tx) => releaseCommands(tx, withdrawn.map(keyFor)));
  return [...present].map((name) => ({
    name,
    args: "",
    about,
    isNew: () => store.transaction((tx) => takeCommand(tx, keyFor(name), COMMANDS_KEPT_MS)),
  }));
}
