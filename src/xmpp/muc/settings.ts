// A room's settings as people name them, and as its form does.
import { Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import type { Field, Form } from "../data-form.js";

const PREFIX = /^(?:muc#|\{[^}]*\})roomconfig_/;
/** Servers differ in their names for some. */
const SHORT_KEYS = new Map(
  Object.entries({
    name: ["roomname"],
    description: ["roomdesc"],
    persistent: ["persistentroom"],
    "members-only": ["membersonly"],
    public: ["publicroom"],
    moderated: ["moderatedroom"],
    archive: ["mam", "enablearchiving"],
    logging: ["enablelogging"],
    invites: ["allowinvites", "allowmemberinvites"],
  }),
);
const EXPOSING = new Map([
  ["members-only 0", "anyone could enter the room, and read the mail in its history"],
  ["logging 1", "the server could publish the room's mail on the web"],
  ["invites 1", "any member could let others in to read the room's mail"],
]);
const SWITCHES = [/^(?:0|off|no|false)$/i, /^(?:1|on|yes|true)$/i];

/** A room cannot be given this setting. */
export class Unfit extends Problem {}

/** One spelling for all the names of a setting. */
export function keyOf(name: string): string {
  const bare = name.toLowerCase().replace(PREFIX, "");
  if (bare === "subject") return "topic";
  return [...SHORT_KEYS].find(([, fields]) => fields.includes(bare))?.[0] ?? bare.replaceAll("_", "-");
}

/** The fields that may be shown and set. */
export function settable(form: Form): [name: string, field: Field][] {
  return [...form].filter(([name, { type }]) => type !== "hidden" && !/secret|password/.test(name));
}

export function shown({ type, values }: Field): string {
  return type === "boolean" ? (values[0] === "1" ? "on" : "off") : excerpt(values.join(", ")) || "(empty)";
}

export interface Change {
  readonly name: string;
  /** As it is to be. */
  readonly field: Field;
  readonly isNeeded: boolean;
  /** Why it needs a confirmation. */
  readonly exposure: string | undefined;
}

/** Undefined if the form has no such field; throws if the field cannot take the text. */
export function planChange(form: Form, key: string, text: string): Change | undefined {
  const [name, before] = settable(form).find(([each]) => keyOf(each) === keyOf(key)) ?? [];
  if (!name || !before) return undefined;
  const values = valuesFor(keyOf(name), before, text);
  const isNeeded = values.toSorted().join() !== before.values.toSorted().join();
  const exposure = isNeeded ? EXPOSING.get(`${keyOf(name)} ${values}`) : undefined;
  return { name, field: { ...before, values }, isNeeded, exposure };
}

function valuesFor(key: string, { type, options }: Field, text: string): string[] {
  const word = text.replace(/\.$/, "");
  if (type === "boolean") {
    const index = SWITCHES.findIndex((words) => words.test(word));
    if (index < 0) throw new Unfit(`"${key}" is on or off.`);
    return [String(index)];
  }
  if (type === "text-multi") return text.split("\n");
  if (options.length === 0) return type.endsWith("-multi") ? text.split(/[\s,]+/).filter(Boolean) : [text];
  return (type === "list-multi" ? word.split(/[\s,]+/) : [word]).map((given) => {
    const option = options.find((each) => each.toLowerCase() === given.toLowerCase());
    if (option === undefined) throw new Unfit(`"${key}" takes ${excerpt(options.join(", "))}.`);
    return option;
  });
}
