import type { Flag } from "../../mail/mailbox.js";
import { threadTicket, ticketOf } from "../../store/tickets.js";
import type { Request } from "../command.js";
import type { NumberedMail } from "../conversation.js";

/** What someone should know before they answer a mail. */
export function collisions(
  { services, author }: Request,
  { id, number }: NumberedMail,
  flags: ReadonlySet<Flag>,
): Promise<string[]> {
  return services.store.transaction(async (tx) => {
    const own = await ticketOf(tx, id);
    const owner = own?.owner ?? (await threadTicket(tx, id))?.owner ?? author;
    const answerer = own?.answered_by ?? (flags.has("answered") ? "Somebody" : author);
    return [
      ...(owner === author
        ? []
        : [`⚠️ ${owner} has claimed ${own?.owner ? "" : "the thread of "}#${number}.`]),
      ...(answerer === author ? [] : [`⚠️ ${answerer} has already answered #${number}.`]),
    ];
  });
}
