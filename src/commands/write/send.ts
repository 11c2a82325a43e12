import { messageOf, Problem } from "../../common/problem.js";
import { excerpt } from "../../common/wording.js";
import { type OpenedMail, OutcomeUnknown, type Sent } from "../../mail/mailbox.js";
import { buildMail, type HeldFile, holdFiles } from "../../mail/outgoing.js";
import { filesOf, summarize } from "../../message/summarize.js";
import { longDate } from "../../notify/dates.js";
import { person } from "../../notify/people.js";
import { quoted, recipientLines } from "../../notify/wording.js";
import { saveContacts } from "../../store/contacts.js";
import { draftsIn, dropDraft, markSending, saveDraft, takeInterrupted } from "../../store/drafts.js";
import { queueTexts } from "../../store/outbox.js";
import { changeTicket, ticketOf } from "../../store/tickets.js";
import { changeFlag } from "../change.js";
import { audit, defineCommand, type Request, type Services } from "../command.js";
import { requireMail } from "../open-mail.js";
import { plain } from "../parse.js";
import { collisions } from "../team/collision.js";
import { listed } from "../wording.js";
import { type Draft, sendingConfig } from "./draft.js";

export const send = defineCommand({
  name: "send",
  group: "Write",
  usage: "send",
  summary: "Send your draft",
  async run(request) {
    const { services, conversation, author } = request;
    // "Send me the invoice" is not a go-ahead.
    if (!/^(?:it|now)?$/.test(plain(request.args)))
      throw new Problem(`Say just ${conversation.typed("send")} to send your draft.`);
    const writer = { conversation: conversation.jid, author };
    const draft = await ownDraft(request);
    const mailbox = conversation.mailbox(draft.mailbox);
    if (!mailbox) throw new Problem("That draft's mailbox is no longer available here.");
    const box = sendingConfig(services, mailbox);
    const [original] = draft.original ? await conversation.resolve(String(draft.original.number)) : [];
    const timeZone = await conversation.timeZone();
    const [below, files, flags] = original
      ? await requireMail(
          original,
          async (mail) => [...(await borrowFrom(mail, draft, timeZone)), mail.flags] as const,
        )
      : ["", []];
    const answered = draft.original?.as === "quote" ? original : undefined;
    const warnings = answered && flags ? await collisions(request, answered, flags) : [];
    if (warnings.some((warning) => !draft.warned?.includes(warning))) {
      await services.store.transaction((tx) =>
        saveDraft(tx, writer, JSON.stringify({ ...draft, warned: warnings })),
      );
      return [
        ...warnings,
        `Not sent yet. Say ${conversation.typed("send")} again to send it all the same.`,
      ].join("\n");
    }
    const raw = await buildMail(
      box,
      { ...draft, text: `${[draft.text, below].filter(Boolean).join("\n\n")}\n` },
      files,
    );

    const recipients = [...draft.to, ...draft.cc];
    await services.store.transaction((tx) =>
      markSending(tx, writer, mailbox.name, draft.messageId, original?.id ?? null),
    );
    let sent: Sent;
    try {
      sent = await mailbox.send({ from: box.address, to: recipients.map(({ address }) => address) }, raw);
    } catch (error) {
      const isUnknown = error instanceof OutcomeUnknown;
      await services.store.transaction<unknown>((tx) =>
        isUnknown ? dropDraft(tx, writer) : saveDraft(tx, writer, JSON.stringify(draft)),
      );
      if (isUnknown) return inDoubt(draft, error.message);
      return `⚠️ Not sent: ${messageOf(error)} The draft is kept: say ${conversation.typed("send")} or ${conversation.typed("cancel")}.`;
    }
    const reached = recipients.filter(({ address }) => !sent.rejected.includes(address));
    await services.store.transaction(async (tx) => {
      await dropDraft(tx, writer);
      await saveContacts(tx, mailbox.name, reached, "recipient");
      if (!answered) return;
      const answered_at = (await ticketOf(tx, answered.id))?.answered_at ?? Date.now();
      await changeTicket(tx, answered.id, { answered_by: author, answered_at });
    });
    audit(request, "send", { mailbox: mailbox.name, messageId: draft.messageId, recipients: reached.length });
    if (original)
      await changeFlag(
        request,
        [original],
        draft.original?.as === "forward" ? "forwarded" : "answered",
        true,
      );
    return [
      `📤 Sent to ${listed(reached.map(({ address }) => address))}.`,
      ...(sent.rejected.length > 0 ? [`⚠️ The server refused ${listed(sent.rejected)}.`] : []),
      ...(sent.warning ? [`⚠️ But ${sent.warning}`] : []),
    ].join("\n");
  },
});

export const cancel = defineCommand({
  name: "cancel",
  group: "Write",
  usage: "cancel",
  summary: "Drop your draft",
  async run({ services, conversation, author }) {
    const dropped = await services.store.transaction((tx) =>
      dropDraft(tx, { conversation: conversation.jid, author }),
    );
    return dropped ? "Dropped the draft." : "You have no draft here.";
  },
});

/** Tells those whose mail was on its way out when the last run ended. */
export function reportInterruptedSends({ store }: Services): Promise<void> {
  return store.transaction(async (tx) => {
    for (const { conversation, content } of await takeInterrupted(tx)) {
      const draft: Draft = JSON.parse(content);
      await queueTexts(
        tx,
        conversation,
        [inDoubt(draft, "Mailbell was stopped while sending it.")],
        draft.mailbox,
      );
    }
  });
}

function inDoubt({ subject, to }: Draft, cause: string): string {
  const recipients = listed(to.map(({ address }) => address));
  return `⚠️ I do not know whether “${excerpt(subject)}” was sent to ${recipients}: ${cause} I will not send it again. Check with them before you write it anew.`;
}

async function ownDraft({ services, conversation, author }: Request): Promise<Draft> {
  const drafts = await services.store.transaction((tx) => draftsIn(tx, conversation.jid));
  const own = drafts.find((draft) => draft.author === author);
  if (own?.sending) throw new Problem(inDoubt(JSON.parse(own.content), "it was handed to the server."));
  if (own) return JSON.parse(own.content);
  const advice =
    drafts.length > 0
      ? "A draft is sent only by its author."
      : `Start one with ${conversation.typed("reply N TEXT")}.`;
  throw new Problem(`You have no draft here. ${advice}`);
}

/** What goes below the draft's own text, and the files that go with it. */
async function borrowFrom(
  { source, receivedAt }: OpenedMail,
  draft: Draft,
  timeZone: string | undefined,
): Promise<[string, HeldFile[]]> {
  if (draft.original?.as === "invitation") return ["", []];
  const { from, to, subject, text } = await summarize(source, "full");
  const date = longDate(receivedAt, timeZone);
  if (draft.original?.as === "quote")
    return [[`On ${date}, ${person(from)} wrote:`, ...quoted(text)].join("\n"), []];
  const head = [`From: ${person(from)}`, `Date: ${date}`, `Subject: ${subject}`, ...recipientLines("To", to)];
  return [
    ["---------- Forwarded message ----------", ...head, "", text].join("\n"),
    await holdFiles(await filesOf(source)),
  ];
}
