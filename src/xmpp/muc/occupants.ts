// XEP-0045 §7.2.3: who is behind each nickname, by the room's own word.
import type { Element } from "../library.js";
import type { Author } from "../message.js";
import { attribute, bareOf, resourceOf } from "../stanza.js";
import { NS_MUC_USER } from "./join.js";

export class Occupants {
  readonly #byNickname = new Map<string, { readonly jid: string; readonly affiliation: string }>();

  update(presence: Element): void {
    const nickname = resourceOf(attribute(presence, "from"));
    // The room's own element comes last, should it pass on one that the occupant wrote.
    const item = presence.getChildren("x", NS_MUC_USER).at(-1)?.getChild("item");
    if (attribute(presence, "type") === "unavailable") this.#byNickname.delete(nickname);
    else if (item) {
      const jid = bareOf(attribute(item, "jid"));
      this.#byNickname.set(nickname, { jid, affiliation: attribute(item, "affiliation") });
    }
  }

  affiliationOf(nickname: string): string {
    return this.#byNickname.get(nickname)?.affiliation ?? "none";
  }

  author(nickname: string): Author {
    return {
      jid: this.#byNickname.get(nickname)?.jid || undefined,
      isMember: ["member", "admin", "owner"].includes(this.affiliationOf(nickname)),
    };
  }

  get nicknames(): string[] {
    return [...this.#byNickname.keys()];
  }

  clear(): void {
    this.#byNickname.clear();
  }
}
