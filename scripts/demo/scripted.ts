import { firstMails } from "./mails.js";
import { aside, botSays, yourPrompt } from "./screen.js";
import type { Stage } from "./stage.js";

/** Shows the greeting, then delivers mails one by one and shows each announcement. */
export async function playOpening({ inbox, chat }: Stage): Promise<void> {
  console.log(botSays(await chat.sees("unread")));
  for (const mail of firstMails) {
    await inbox.receive(mail);
    console.log(botSays(await chat.sees(mail.subject)));
  }
}

/** What somebody might type, for when nobody can. */
export async function playConversation({ inbox, chat }: Stage): Promise<void> {
  for (const command of ["search from:northwind", "show 2", "read 1", "inbox"]) {
    console.log(`${yourPrompt}${command}\n`);
    console.log(botSays(await chat.asks(command)));
  }
  const subject = firstMails[0]?.subject ?? "";
  if (!(await inbox.flagsOf(subject)).includes("\\Seen")) {
    throw new Error(`"read 1" did not mark "${subject}" as read on the mail server.`);
  }
  console.log(aside(`Dovecot confirms that "${subject}" is now read.`));
  console.log(aside("Run this in a terminal to type commands yourself."));
}
