import type { Mailbox, PlacedMail } from "../mail/mailbox.js";
import { mailById } from "../store/mails.js";
import { queueTexts } from "../store/outbox.js";
import type { StoredPost } from "../store/posts.js";
import type { Store } from "../store/store.js";
import type { Chat } from "../xmpp/chat.js";
import type { Audience } from "./audience.js";

const STATES = new Map(
  Object.entries({ archive: "archived", all: "archived", trash: "in the trash", spam: "in spam" }),
);

interface Notice {
  readonly post: StoredPost;
  readonly mailId: number;
  state: string;
}

/** Keeps a notification that is still the bot's last message in step with its mail. */
export class Corrections {
  readonly #services: { readonly store: Store; readonly chat: Chat; readonly audience: Audience };
  /** By conversation. In memory only, as no client takes a correction from another session. */
  readonly #latest = new Map<string, Notice>();

  constructor(services: { readonly store: Store; readonly chat: Chat; readonly audience: Audience }) {
    this.#services = services;
  }

  onSending(conversation: string, post: StoredPost): void {
    const [mailId] = post.mailIds ?? [];
    if (post.isNotice && mailId) this.#latest.set(conversation, { post, mailId, state: "" });
    else if (!post.replaces) this.#latest.delete(conversation);
  }

  /** Looks at the mails behind a mailbox's latest notifications, and queues a correction for any that changed. */
  async review(mailbox: Mailbox): Promise<void> {
    const { store, chat, audience } = this.#services;
    for (const conversation of audience.conversationsOf(mailbox.name)) {
      const [notice, destination, link] = [
        this.#latest.get(conversation),
        audience.destination(conversation),
        chat.link,
      ];
      if (
        !notice ||
        !link?.isLatest(destination, notice.post.id) ||
        !(await link.takesCorrections(destination))
      )
        continue;
      const ref = await store.transaction((tx) => mailById(tx, notice.mailId));
      if (ref?.mailbox !== mailbox.name) continue;
      const [mail] = await mailbox.list([ref]);
      const state = mail ? stateOf(mail) : mailbox.whyNot("read") ? "read" : "deleted";
      if (state === notice.state) continue;
      notice.state = state;
      const { id, body, replyTo, mailIds } = notice.post;
      const corrected = state ? body.replace(/^.*/, (heading) => `${heading} · ✓ ${state}`) : body;
      await store.transaction((tx) =>
        queueTexts(tx, conversation, [{ body: corrected, replaces: id, replyTo, mailIds }], mailbox.name),
      );
    }
  }
}

function stateOf({ role, seen }: PlacedMail): string {
  if (role !== "watched") return STATES.get(role) ?? "moved";
  return seen ? "read" : "";
}
