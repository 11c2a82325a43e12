// XEP-0050: commands as forms. Each has one stage, so no session is kept.
import { randomUUID } from "node:crypto";
import { xml } from "@xmpp/client";
import { type Form, type Question, questionnaire, readForm } from "./data-form.js";
import { NS_COMMANDS, NS_ITEMS } from "./disco.js";
import type { Element } from "./library.js";
import type { Session } from "./session.js";
import { attribute, errorElement, senderOf } from "./stanza.js";

export interface AdHocCommand {
  readonly node: string;
  readonly title: string;
  readonly questions: readonly Question[];
  run(answers: Form): Promise<{ readonly text: string; readonly failed: boolean }>;
}

/** `offerTo` is given a bare JID. */
export function answerAdHoc(session: Session, offerTo: (jid: string) => readonly AdHocCommand[]): void {
  const { iqCallee } = session.client;
  iqCallee.get(NS_ITEMS, "query", ({ stanza }: { stanza: Element }) => {
    const node = attribute(stanza.getChild("query"), "node") || undefined;
    const offered = node === NS_COMMANDS ? offerTo(senderOf(stanza)) : [];
    const items = offered.map((each) =>
      xml("item", { jid: String(session.client.jid), node: each.node, name: each.title }),
    );
    return xml("query", { xmlns: NS_ITEMS, node }, ...items);
  });
  iqCallee.set(NS_COMMANDS, "command", ({ stanza }: { stanza: Element }) => {
    const request = stanza.getChild("command");
    const command = offerTo(senderOf(stanza)).find(({ node }) => node === attribute(request, "node"));
    return command && request ? perform(command, request) : errorElement("forbidden");
  });
}

async function perform({ node, title, questions, run }: AdHocCommand, request: Element): Promise<Element> {
  const sessionid = attribute(request, "sessionid") || randomUUID();
  const reply = (status: string, ...children: Element[]): Element =>
    xml("command", { xmlns: NS_COMMANDS, node, sessionid, status }, ...children);
  const formType = attribute(request.getChild("x"), "type");
  if (attribute(request, "action") === "cancel" || formType === "cancel") return reply("canceled");
  if (questions.length > 0 && formType !== "submit") {
    return reply(
      "executing",
      xml("actions", { execute: "complete" }, xml("complete")),
      questionnaire(title, questions),
    );
  }
  const { text, failed } = await run(readForm(request));
  return reply("completed", xml("note", { type: failed ? "error" : "info" }, text));
}
