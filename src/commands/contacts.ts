import { excerpt } from "../common/wording.js";
import { person } from "../notify/people.js";
import { findContacts } from "../store/contacts.js";
import { defineCommand } from "./command.js";
import { plain } from "./parse.js";

const MOST_LISTED = 20;

export const contacts = defineCommand({
  name: "contacts",
  access: "search",
  group: "Write",
  usage: "contacts [TEXT]",
  summary: "Look in the address book",
  details: 'It learns from your correspondents, and from "mailbell contacts import FILE".',
  async run({ args, conversation, services }) {
    const names = conversation.mailboxes.map(({ name }) => name);
    const found = await services.store.transaction((tx) =>
      findContacts(tx, names, plain(args), MOST_LISTED + 1),
    );
    if (found.length === 0)
      return plain(args) ? `No contact matches "${excerpt(args)}".` : "There are no contacts yet.";
    const more =
      found.length > MOST_LISTED
        ? [`There are more; narrow it with ${conversation.typed("contacts TEXT")}.`]
        : [];
    return [...found.slice(0, MOST_LISTED).map((contact) => `👤 ${person(contact)}`), ...more].join("\n");
  },
});
