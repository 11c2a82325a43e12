// XEP-0004: data forms.
import { xml } from "@xmpp/client";
import type { Element } from "./library.js";
import { attribute } from "./stanza.js";

const NS = "jabber:x:data";

export interface Field {
  readonly type: string;
  /** A boolean is always ["1"] or ["0"], however the server spelled it. */
  readonly values: readonly string[];
}

export type Form = ReadonlyMap<string, Field>;

/** Reads the form inside `parent`, leaving out headings and other fields that take no value. */
export function readForm(parent: Element | undefined): Form {
  const form = new Map<string, Field>();
  for (const field of parent?.getChildren("x", NS).flatMap((x) => x.getChildren("field")) ?? []) {
    const name = attribute(field, "var");
    const type = attribute(field, "type");
    if (name === "" || type === "fixed") continue;
    const values = field.getChildren("value").map((value) => value.text());
    const isTrue = values[0] === "1" || values[0] === "true";
    form.set(name, { type, values: type === "boolean" ? [isTrue ? "1" : "0"] : values });
  }
  return form;
}

export function submission(fields: Iterable<readonly [string, readonly string[]]>): Element {
  const children = [...fields].map(([name, values]) =>
    xml("field", { var: name }, ...values.map((value) => xml("value", {}, value))),
  );
  return xml("x", { xmlns: NS, type: "submit" }, ...children);
}
