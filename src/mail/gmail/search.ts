import { gmailQuery, gmailTerm } from "../query/gmail.js";
import {
  ALWAYS,
  and,
  type Formula,
  isAlways,
  isNever,
  leaf,
  leavesOf,
  not,
  or,
  substitute,
} from "../query/logic.js";
import { inMailbox, type Query } from "../query/query.js";
import type { ListedMail, Results } from "../results.js";
import { ARCHIVE, type Labels } from "./labels.js";
import { type GmailMails, listed } from "./mails.js";

/** Past this many, the rest is counted only as it is listed. */
const COUNTED_AT_ONCE = 5_000;
const SYSTEM_TERMS = new Map(
  Object.entries({
    INBOX: "in:inbox",
    SENT: "in:sent",
    DRAFT: "in:drafts",
    TRASH: "in:trash",
    SPAM: "in:spam",
  }),
);

export function labelTerm(labels: Labels, id: string): Formula<string> {
  if (id === ARCHIVE) return and([...SYSTEM_TERMS.values()].map((term) => not(leaf(term))));
  return leaf(SYSTEM_TERMS.get(id) ?? `label:"${labels.pathOf(id).replace(/["\s]/g, "-")}"`);
}

export async function searchGmail(mailbox: string, mails: GmailMails, query: Query): Promise<Results> {
  const { api, labels } = mails;
  const here = inMailbox(query, mailbox);
  const terms = substitute(here, (term): Formula<string> => {
    if (term.kind !== "folder") return leaf(gmailTerm(term));
    if (/^(?:anywhere|all)$/i.test(term.name)) return ALWAYS;
    return or(
      (/^watched$/i.test(term.name) ? labels.watchedIds : [labels.idOf(term)]).map((id) =>
        labelTerm(labels, id),
      ),
    );
  });
  const wantsDiscarded = leavesOf(here).some(
    ({ leaf: term, negated }) =>
      !negated && term.kind === "folder" && /^(?:anywhere|trash|bin|spam|junk)$/i.test(term.name),
  );
  const pages = api.pages({
    ...(!isAlways(terms) && { q: gmailQuery(terms) }),
    ...(wantsDiscarded && { includeSpamTrash: "true" }),
  });

  const waiting: string[] = [];
  let [total, hasMore] = [0, !isNever(terms)];
  async function fillTo(count: number): Promise<void> {
    while (hasMore && waiting.length < count) {
      const page = await pages.next();
      hasMore = !page.done;
      waiting.push(...(page.value ?? []));
      total += page.value?.length ?? 0;
    }
  }
  await fillTo(COUNTED_AT_ONCE);
  return {
    get total() {
      return total;
    },
    notes: hasMore ? ["There may be more than that total; Gmail counts only as it lists."] : [],
    async take(count) {
      const taken: ListedMail[] = [];
      for (await fillTo(count + 1); taken.length < count && waiting.length > 0; await fillTo(count + 1)) {
        const ids = waiting.slice(0, count - taken.length);
        taken.push(...(await listed(await mails.fetch(ids))));
        waiting.splice(0, ids.length);
      }
      return taken;
    },
  };
}
