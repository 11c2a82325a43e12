import { counted } from "../common/wording.js";
import type { Mailbox } from "../mail/mailbox.js";
import { extendHorizons } from "../store/horizons.js";
import { markTold, whoWasTold } from "../store/once.js";
import { queueTexts } from "../store/outbox.js";
import type { Store } from "../store/store.js";
import type { Destination } from "../xmpp/message.js";
import { type Audience, typed } from "./audience.js";

const MOST_GREETED_SINGLY = 5;

/** Introduces a mailbox, once, to each conversation that has not heard of it. Old mail is only counted. */
export async function greet(
  { store, audience }: { readonly store: Store; readonly audience: Audience },
  mailbox: Mailbox,
): Promise<void> {
  const topic = `greeting ${mailbox.name}`;
  const newcomers = await store.transaction(async (tx) => {
    const [greeted, singly]: [string[], string[]] = [await whoWasTold(tx, topic), []];
    for (const jid of audience.conversationsOf(mailbox.name).filter((each) => !greeted.includes(each))) {
      const { length } = audience.mailboxesOf(jid);
      if (length <= MOST_GREETED_SINGLY) singly.push(jid);
      else if (await markTold(tx, "greeting", jid)) {
        const help = typed(audience.destination(jid), "help");
        await queueTexts(tx, jid, [
          `🔔 Watching ${length.toLocaleString("en")} mailboxes. New mail will appear here.\nSay ${help} for what I can do.`,
        ]);
      }
    }
    return singly;
  });
  if (newcomers.length === 0) return;
  const horizons = await mailbox.horizons();
  const unread = await mailbox.unreadCount();
  await store.transaction(async (tx) => {
    for (const conversation of newcomers) {
      if (!(await markTold(tx, topic, conversation))) continue;
      const text = greeting(audience.destination(conversation), mailbox.name, unread);
      await queueTexts(tx, conversation, [text], mailbox.name);
      await extendHorizons(tx, conversation, mailbox.name, horizons);
    }
  });
}

function greeting(destination: Destination, mailbox: string, unread: number): string {
  const inbox =
    unread > 0 ? `${typed(destination, "inbox")} to see ${unread === 1 ? "it" : "them"}, or ` : "";
  return [
    `🔔 Watching ${mailbox}, which has ${counted(unread, "unread mail")}. New mail will appear here.`,
    `Say ${inbox}${typed(destination, "help")} for what I can do.`,
  ].join("\n");
}
