import { Bot } from "../../test/world/bot.js";
import { botConfig } from "../../test/world/config.js";
import type { Inbox } from "../../test/world/inbox.js";
import type { Chat } from "../../test/world/people/chat.js";
import type { Person } from "../../test/world/people/person.js";
import type { World } from "../../test/world/world.js";
import { oldMails } from "./mails.js";

export interface Stage {
  inbox: Inbox;
  you: Person;
  chat: Chat;
  room: string;
  bot: Bot;
}

const DAY_MS = 24 * 60 * 60 * 1000;

/** A mailbox with a past, its owner, and the running bot. */
export async function setStage(world: World): Promise<Stage> {
  const inbox = world.inbox("support@example.org");
  for (const { daysAgo, seen, mail } of oldMails) {
    const date = new Date(Date.now() - daysAgo * DAY_MS);
    await inbox.append("INBOX", mail, { date, flags: seen ? ["\\Seen"] : [] });
  }
  const [you, botJid] = await Promise.all([world.person("you"), world.addUser("mailbell")]);
  const room = world.room("support");
  const config = botConfig(world, { botJid, admin: you.jid, inbox, rooms: [room] });
  // The terminal shares its account with any client that joins in, and has no OMEMO.
  const bot = await Bot.start(world, { config: { ...config, encryption: "off" } });
  await you.subscribe(botJid);
  await you.accept(botJid);
  return { inbox, you, chat: you.chatWith(botJid), room, bot };
}
