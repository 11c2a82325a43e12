// XEP-0004: data forms.
import { xml } from "@xmpp/client";
import type { Element } from "./library.js";
import { attribute } from "./stanza.js";

const NS = "jabber:x:data";

export interface Field {
  readonly type: string;
  readonly label: string;
  readonly options: readonly string[];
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
    const options = field.getChildren("option").map((option) => option.getChildText("value") ?? "");
    form.set(name, {
      type,
      label: attribute(field, "label"),
      options,
      values: type === "boolean" ? [isTrue ? "1" : "0"] : values,
    });
  }
  return form;
}

export function submission(fields: Iterable<readonly [string, readonly string[]]>): Element {
  const children = [...fields].map(([name, values]) =>
    xml("field", { var: name }, ...values.map((value) => xml("value", {}, value))),
  );
  return xml("x", { xmlns: NS, type: "submit" }, ...children);
}

export interface Question {
  readonly name: string;
  readonly label: string;
  readonly type?: "boolean" | "jid-multi" | "list-single";
  readonly options?: readonly string[];
  readonly isOptional?: boolean;
}

export function questionnaire(title: string, questions: readonly Question[]): Element {
  const fields = questions.map(({ name, label, type = "text-single", options = [], isOptional }) =>
    xml(
      "field",
      { var: name, label, type },
      ...(isOptional ? [] : [xml("required")]),
      ...options.map((option) => xml("option", { label: option }, xml("value", {}, option))),
    ),
  );
  return xml("x", { xmlns: NS, type: "form" }, xml("title", {}, title), ...fields);
}
