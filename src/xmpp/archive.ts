// XEP-0313 and XEP-0441: asks the server whether a message got through.
import { randomUUID } from "node:crypto";
import { xml } from "@xmpp/client";
import { submission } from "./data-form.js";
import { featuresOf } from "./disco.js";
import type { Element } from "./library.js";
import { idsOf, type Post } from "./message.js";
import type { Session } from "./session.js";
import { attribute, senderOf, unlessRefused } from "./stanza.js";

export const NS_ARCHIVE = "urn:xmpp:mam:2";
const NS_PAGING = "http://jabber.org/protocol/rsm";
/** The answer is nearly always among the last few messages. */
const FIRST_PAGE = 5;
const LATER_PAGES = 50;
const CLOCK_SKEW_MS = 3_600_000;

/** Has the server archive the bot's direct chats. False if it will not. */
export async function enableOwnArchive(session: Session): Promise<boolean> {
  if (!(await unlessRefused(featuresOf(session, session.jid)))?.has(NS_ARCHIVE)) return false;
  const current = await unlessRefused(session.request("get", undefined, xml("prefs", { xmlns: NS_ARCHIVE })));
  const prefs = current?.getChild("prefs", NS_ARCHIVE);
  // A server without preferences decides for itself, and it has said that it archives.
  if (!prefs || attribute(prefs, "default") === "always") return true;
  const lists = ["always", "never"].map((name) => prefs.getChild(name) ?? xml(name));
  const wanted = xml("prefs", { xmlns: NS_ARCHIVE, default: "always" }, ...lists);
  return (await unlessRefused(session.request("set", undefined, wanted))) !== undefined;
}

/** The post's handle, if it is there. Pages back until it meets the post, or something that came before it. */
export async function findArchived(session: Session, post: Post): Promise<string | undefined> {
  let before = "";
  for (let size = FIRST_PAGE; ; size = LATER_PAGES) {
    const page = await readPage(session, post, before, size);
    if (page.ids.has(post.id)) return (post.isRoom && page.ids.get(post.id)) || post.id;
    const reachedPrevious = post.previousId !== undefined && page.ids.has(post.previousId);
    const tooOld = page.oldest < post.createdAt - CLOCK_SKEW_MS;
    if (page.complete || reachedPrevious || tooOld || page.first === "" || page.first === before)
      return undefined;
    before = page.first;
  }
}

interface Page {
  /** The archive's own id for each id that a sender gave. */
  readonly ids: ReadonlyMap<string, string>;
  readonly oldest: number;
  readonly first: string;
  readonly complete: boolean;
}

async function readPage(session: Session, post: Post, before: string, size: number): Promise<Page> {
  const queryid = randomUUID();
  const keepers = post.isRoom ? [post.to] : ["", session.jid];
  const ids = new Map<string, string>();
  let oldest = Number.POSITIVE_INFINITY;
  const stop = session.listen((stanza: Element) => {
    const result = stanza.getChild("result", NS_ARCHIVE);
    if (attribute(result, "queryid") !== queryid || !keepers.includes(senderOf(stanza))) return;
    const forwarded = result?.getChild("forwarded");
    const message = forwarded?.getChild("message");
    for (const id of message ? idsOf(message) : []) ids.set(id, attribute(result, "id"));
    oldest = Math.min(oldest, Date.parse(attribute(forwarded?.getChild("delay"), "stamp")) || oldest);
  });
  const filter: [string, string[]][] = post.isRoom ? [] : [["with", [post.to]]];
  const query = xml(
    "query",
    { xmlns: NS_ARCHIVE, queryid },
    submission([["FORM_TYPE", [NS_ARCHIVE]], ...filter]),
    xml("set", { xmlns: NS_PAGING }, xml("max", {}, String(size)), xml("before", {}, before)),
  );
  try {
    const reply = await session.request("set", post.isRoom ? post.to : undefined, query);
    const fin = reply.getChild("fin", NS_ARCHIVE);
    const first = fin?.getChild("set", NS_PAGING)?.getChildText("first") ?? "";
    return { ids, oldest, first, complete: ["true", "1"].includes(attribute(fin, "complete")) };
  } finally {
    stop();
  }
}
