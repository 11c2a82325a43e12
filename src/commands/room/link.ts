import { Problem } from "../../common/problem.js";
import { greet } from "../../notify/greeting.js";
import { chooseForRoom } from "../../notify/rooms.js";
import { dropUnentitledMessages } from "../../notify/sender.js";
import { audit, defineCommand } from "../command.js";
import { plain } from "../parse.js";
import { listed } from "../wording.js";
import { roomMeant, WHICH_ROOM } from "./target.js";

const FORM = [WHICH_ROOM, { name: "mailbox", label: "Mailbox" }];

export const roomLink = defineCommand({
  name: "room link",
  usage: "room link MAILBOX",
  summary: "Post one of your own mailboxes in a room, for all its members to use",
  access: "admin",
  form: FORM,
  async run(request) {
    const { services, author, conversation } = request;
    const [{ jid }, rest] = roomMeant(request, 1);
    const own = services.audience.mailboxesOf(author);
    const mailbox = services.mailboxes.get(own.find((name) => name.toLowerCase() === plain(rest)) ?? "");
    if (!mailbox) {
      const yours = own.length > 0 && !conversation.destination.isRoom ? ` Yours are ${listed(own)}.` : "";
      throw new Problem(
        `Only one of a mailbox's \`users\` may link it, and you use none of that name.${yours}`,
      );
    }
    const { name } = mailbox;
    await chooseForRoom(services, jid, ({ links = [], ...others }) => ({
      ...others,
      links: [...links.filter((link) => link.mailbox !== name), { mailbox: name, by: author }],
    }));
    audit(request, "room link", { room: jid, mailbox: name });
    // If the mailbox is down, the greeting comes when it is back.
    await greet(services, mailbox).catch(() => undefined);
    const { problem } = services.chat.roomState(jid) ?? {};
    return `Linked "${name}" to ${jid}. ${problem ? `But ${problem.message}` : "Its members can now read and answer that mailbox's mail."}`;
  },
});

export const roomUnlink = defineCommand({
  name: "room unlink",
  usage: "room unlink MAILBOX",
  summary: "Take a linked mailbox out of a room",
  access: "admin",
  form: FORM,
  async run(request) {
    const { services } = request;
    const [{ jid }, rest] = roomMeant(request, 1);
    const name = services.audience.mailboxesOf(jid).find((each) => each.toLowerCase() === plain(rest));
    if (!name) throw new Problem(`${jid} has no mailbox of that name. "room list" shows what it has.`);
    await chooseForRoom(services, jid, ({ links = [], ...others }) => ({
      ...others,
      links: links.filter((link) => link.mailbox !== name),
    }));
    if (services.audience.mailboxesOf(jid).includes(name)) {
      throw new Problem(
        `That link is in the configuration. Take the room out of that mailbox's \`rooms\` there.`,
      );
    }
    await dropUnentitledMessages(services);
    audit(request, "room unlink", { room: jid, mailbox: name });
    return `Unlinked "${name}" from ${jid}.`;
  },
});
