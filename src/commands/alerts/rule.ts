import { Problem } from "../../common/problem.js";
import { ACTIONS } from "../../config/schema.js";
import { parseQuery } from "../../mail/query/parse.js";
import { Rules } from "../../notify/rules.js";
import type { OwnRule } from "../../store/preferences.js";
import { type Answer, defineCommand, type Request } from "../command.js";
import { firstWord, plain } from "../parse.js";
import { refuseUnknownMailboxes } from "../search.js";
import { mailsMeant, single } from "../target.js";
import { choose } from "./choose.js";

const MOST_RULES = 100;
const OUTCOMES = {
  notify: "announced here",
  urgent: "announced here at once, whatever is muted",
  digest: "held for the digest",
  ignore: "not announced here",
  elsewhere: "sent to another room instead",
};

export const rule = defineCommand({
  name: "rule",
  aliases: ["rules"],
  group: "Alerts",
  usage: "rule add ACTION QUERY | rule list | rule remove NUMBER | rule test N",
  summary: "Choose by a search which mail is announced here, and how",
  details: `ACTION is ${ACTIONS.join(", ")}. The first rule that matches wins. "rule test" takes a mail's number.`,
  async run(request) {
    const [verb, args] = firstWord(request.args);
    const { rules = [] } = await request.conversation.preferences();
    const inner = { ...request, args };
    if (verb === "add") return add(inner, rules);
    if (verb === "remove" || verb === "delete") return remove(inner, rules);
    if (verb === "test") return test(inner, rules);
    if (verb === "list" || verb === "") return list(request, rules);
    throw new Problem(
      `Say add, list, remove or test, as in ${request.conversation.typed("rule add urgent from:pager")}.`,
    );
  },
});

function worded({ action, match }: OwnRule): string {
  return `${action} · ${match}`;
}

async function add(request: Request, rules: readonly OwnRule[]): Promise<Answer> {
  const words = request.args.split(/\s+/);
  const [first, last] = [words[0], words.at(-1)].map((word) =>
    ACTIONS.find((action) => action === plain(word ?? "").replace(/:$/, "")),
  );
  const action = first ?? last;
  if (!action) {
    throw new Problem(
      `Start with ${ACTIONS.join(", ")}, as in ${request.conversation.typed("rule add ignore list:news.example")}.`,
    );
  }
  const match = (first ? words.slice(1) : words.slice(0, -1)).join(" ").replace(/ (?:->|=>|→)$/, "");
  if (/(?:^| )(?:to|->|=>|→) \S+@[^\s"]+$/i.test(match)) {
    throw new Problem(
      "A rule made in chat affects only this conversation; routing needs a [[rule]] in the configuration. To match a recipient, write to:ADDRESS.",
    );
  }
  const { conversation, services } = request;
  const heard = [...services.mailboxes.keys()].filter((name) => conversation.mailbox(name));
  refuseUnknownMailboxes(parseQuery(match, new Date()), heard);
  if (rules.length >= MOST_RULES)
    throw new Problem(`A conversation can have ${MOST_RULES} rules. Remove one, or join some with OR.`);
  await choose(request, { rules: [...rules, { action, match }] });
  return `Added rule ${rules.length + 1}: mail that matches ${match} is ${OUTCOMES[action]}.`;
}

async function remove(request: Request, rules: readonly OwnRule[]): Promise<Answer> {
  const removed = rules[Number(plain(request.args).replace("#", "")) - 1];
  if (!removed)
    throw new Problem(`There is no such rule. ${request.conversation.typed("rule list")} has their numbers.`);
  await choose(request, { rules: rules.filter((each) => each !== removed) });
  return `Removed the rule ${worded(removed)}`;
}

function list({ conversation, services }: Request, rules: readonly OwnRule[]): Answer {
  const shared = services.config.rule.filter(
    (each) =>
      each.to.includes(conversation.jid) ||
      conversation.mailboxes.some(({ name }) => services.audience.rulesOf(name).includes(each)),
  );
  const lines = [
    ...rules.map((each, index) => `${index + 1}. ${worded(each)}`),
    ...(shared.length > 0 ? ["From the configuration:"] : []),
    ...shared.map(
      (each) =>
        `• ${worded(each)}${each.to.length > 0 ? ` · to ${each.to.includes(conversation.jid) ? "here" : "another room"}` : ""}`,
    ),
  ];
  return (
    lines.join("\n") ||
    `There are no rules. Add one like ${conversation.typed("rule add urgent from:pager")}.`
  );
}

async function test(request: Request, rules: readonly OwnRule[]): Promise<Answer> {
  const { number, mailbox, ref } = single(await mailsMeant(request));
  const judge = new Rules(request.services, mailbox.name, mailbox.matcher([ref]));
  const { action, rule: found, isOwn } = await judge.verdict(ref.identity, request.conversation.jid);
  if (!found) return `No rule matches #${number}, so such mail is ${OUTCOMES[action]}.`;
  const which = isOwn
    ? `rule ${rules.findIndex(({ match }) => match === found.match) + 1}`
    : "a rule in the configuration";
  return `#${number} matches ${which} (${worded(found)}), so such mail is ${OUTCOMES[action]}.`;
}
