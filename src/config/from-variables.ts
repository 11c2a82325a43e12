import { attempt, UnreadableValue } from "./error.js";
import { KEYS, variableOf } from "./keys.js";
import { nearest } from "./nearest.js";
import { isTable, type Mistake, type Path, type Source, type Table, valueAt } from "./tree.js";
import { unknownKey } from "./unknown.js";
import { jids } from "./values.js";
import type { Variables } from "./variables.js";

const NAMES = KEYS.map((key) => key.variable);
/** One letter away from ours, yet common in other programs. */
const FOREIGN_NAMES = ["MAIL_USER", "ROOM_ID"];
/** Read by the tools themselves. */
const OTHER_NAMES = ["MAILBELL_SEAL_PASSPHRASE"];

/** The settings for one mailbox and one room, or undefined if no variable is meant for us. */
export function fromVariables(variables: Variables, origin: string): Source | undefined {
  const settings: Table = { xmpp: {}, mailbox: [{}] };
  const mistakes: Mistake[] = [];
  const strays = [...variables.strays, ...unknownVariables(variables)];
  let found = strays.length > 0;
  for (const key of KEYS) {
    const value = attempt(() => variables.get(key.variable, key));
    if (value === undefined) continue;
    found = true;
    if (value instanceof UnreadableValue) mistakes.push({ path: key.path, text: value.message });
    put(settings, key.path, value instanceof UnreadableValue ? null : value);
  }
  const room = valueAt(settings, ["room", 0]);
  const rooms = jids.safeParse(valueAt(settings, ["mailbox", 0, "rooms"])).data;
  if (isTable(room) && room.jid === undefined && rooms?.length === 1) room.jid = rooms[0];
  return found ? { origin, settings, mistakes, strays, spell: variableOf, locate: variableOf } : undefined;
}

function put(parent: object, [step, ...rest]: Path, value: unknown): void {
  if (step === undefined) return;
  const child =
    rest.length === 0 ? value : (Reflect.get(parent, step) ?? (typeof rest[0] === "number" ? [] : {}));
  Reflect.set(parent, step, child);
  put(child, rest, value);
}

function unknownVariables({ savedNames, realNames }: Variables): string[] {
  return [...new Set([...savedNames, ...realNames])].flatMap((name) => {
    const complaint = complaintAbout(name, savedNames.has(name));
    return complaint ? `${name}: ${complaint}` : [];
  });
}

function complaintAbout(name: string, saved: boolean): string | undefined {
  const [, prefix = "", rest = ""] = /^([A-Z]+_)(.+?)(?:_FILE)?$/.exec(name.toUpperCase()) ?? [];
  const choices = NAMES.filter((known) => prefix && known.startsWith(prefix)).map((known) =>
    known.slice(prefix.length),
  );
  if (choices.length === 0) return undefined;
  if (OTHER_NAMES.includes(name)) return saved ? "is read from the real environment only" : undefined;
  if (choices.includes(rest)) {
    return saved || name === name.toUpperCase()
      ? undefined
      : `write it in capitals, as ${name.toUpperCase()}`;
  }
  const misspeltPointer = choices.find(
    (choice) => rest.startsWith(`${choice}_`) && nearest(rest.slice(choice.length + 1), ["FILE"]),
  );
  if (misspeltPointer) return unknownKey(rest, [`${misspeltPointer}_FILE`], (choice) => prefix + choice);
  // The real environment is shared with other programs, so only a near miss there is ours.
  if (!saved && (FOREIGN_NAMES.includes(name) || !nearest(rest, choices))) return undefined;
  const suffix = /_FILE$/i.test(name) ? "_FILE" : "";
  return unknownKey(rest, choices, (choice) => prefix + choice + suffix);
}
