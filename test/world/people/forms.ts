// Data forms (XEP-0004), as far as a room's configuration needs them.
import { type Element, createElement as xml } from "ltx";
import { MUC } from "./stanzas.js";

/** By the field's full name, such as "muc#roomconfig_persistentroom". */
export type FormValues = Record<string, boolean | string | string[]>;

function readValue(field: Element): FormValues[string] {
  const values = field.getChildren("value").map((value) => value.text());
  if (field.attrs.type === "boolean") return values[0] === "1" || values[0] === "true";
  return field.attrs.type?.endsWith("-multi") ? values.sort() : (values[0] ?? "");
}

/** Booleans come out as booleans, however the server spells them. */
export function readForm(form: Element | undefined): FormValues {
  const fields = form?.getChildren("field").filter((field) => field.attrs.var) ?? [];
  return Object.fromEntries(fields.map((field) => [field.attrs.var, readValue(field)]));
}

export function roomForm(values: FormValues): Element {
  const fields = Object.entries({ FORM_TYPE: `${MUC}#roomconfig`, ...values }).map(([name, value]) => {
    const texts = typeof value === "boolean" ? [value ? "1" : "0"] : [value].flat();
    return xml("field", { var: name }, ...texts.map((text) => xml("value", {}, text)));
  });
  return xml("x", { xmlns: "jabber:x:data", type: "submit" }, ...fields);
}
