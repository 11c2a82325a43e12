import { Problem } from "../common/problem.js";
import type { Audience } from "../notify/audience.js";
import type { Command } from "./command.js";

/** For an author who is known to be that conversation's person, or one of that room's members. */
export function mayUse(
  audience: Audience,
  conversation: string,
  author: string,
  { access = "mail" }: Command,
): boolean {
  return {
    known: audience.isKnown(conversation),
    admin: audience.isAdmin(author),
    mail: audience.getsMail(conversation),
    search: audience.mailboxesOf(conversation).length > 0,
  }[access];
}

export function whyNot(audience: Audience, conversation: string, { access }: Command): Problem {
  if (access === "admin") return new Problem("Only the bot's admins may do that.");
  if (audience.getsMail(conversation)) {
    return new Problem(
      "Only the mail that a rule sends here can be used here, so that command is not available.",
    );
  }
  return new Problem(
    audience.destination(conversation).isRoom
      ? 'No mailbox is linked to this room. An admin who uses one can say "!room link MAILBOX".'
      : "No mailbox names you among its users. Being an admin opens none; see `users` in the configuration.",
  );
}
