// XEP-0045 §7.2.3: who is behind each nickname, and who belongs to the room, by the room's own word.
import type { Element } from "../library.js";
import type { Author } from "../message.js";
import { attribute, bareOf, resourceOf } from "../stanza.js";
import { NS_MUC_USER } from "./join.js";
import { MEMBERSHIPS } from "./owner.js";

/** Not every server tells of a change to someone who is away. */
const LIST_LIFE_MS = 60_000;

export class Occupants {
  /** By bare JID, of those who are away too, as far as the room has told. */
  readonly affiliations = new Map<string, string>();
  readonly #byNickname = new Map<string, { readonly jid: string; readonly affiliation: string }>();
  #listedUntil = 0;

  /** Takes a presence, or a message from the room itself. True if it tells of someone who does not belong. */
  update(stanza: Element): boolean {
    const nickname = resourceOf(attribute(stanza, "from"));
    // The room's own element comes last, should it pass on one that the occupant wrote.
    const item = stanza.getChildren("x", NS_MUC_USER).at(-1)?.getChild("item");
    const [jid, affiliation] = [bareOf(attribute(item, "jid")), attribute(item, "affiliation")];
    if (attribute(stanza, "type") === "unavailable") this.#byNickname.delete(nickname);
    else if (item && nickname) this.#byNickname.set(nickname, { jid, affiliation });
    if (!jid || !affiliation) return false;
    this.affiliations.set(jid, affiliation);
    return !MEMBERSHIPS.includes(affiliation);
  }

  affiliationOf(nickname: string): string {
    return this.#byNickname.get(nickname)?.affiliation ?? "none";
  }

  author(nickname: string): Author {
    return {
      jid: this.#byNickname.get(nickname)?.jid || undefined,
      isMember: MEMBERSHIPS.includes(this.affiliationOf(nickname)),
    };
  }

  hasLostMembership(jid: string): boolean {
    return !MEMBERSHIPS.includes(this.affiliations.get(jid) ?? "member");
  }

  /** Undefined if the room keeps its lists to itself. */
  async members(
    fetchList: () => Promise<ReadonlyMap<string, string> | undefined>,
  ): Promise<string[] | undefined> {
    const { affiliations } = this;
    if (performance.now() > this.#listedUntil) {
      const before = new Map(affiliations);
      const listed = await fetchList();
      if (!listed) return undefined;
      for (const jid of new Set([...before.keys(), ...listed.keys()])) {
        // What the room has told meanwhile is newer than its list.
        if (affiliations.get(jid) === before.get(jid)) affiliations.set(jid, listed.get(jid) ?? "none");
      }
      this.#listedUntil = performance.now() + LIST_LIFE_MS;
    }
    return [...affiliations.keys()].filter((jid) => !this.hasLostMembership(jid));
  }

  get knowsOfNonMembers(): boolean {
    return [...this.affiliations.keys()].some((jid) => this.hasLostMembership(jid));
  }

  /** The nicknames of those who are here without being members. */
  get guests(): string[] {
    return this.nicknames.filter((nickname) => !this.author(nickname).isMember);
  }

  nicknameOf(jid: string): string | undefined {
    return [...this.#byNickname].find(([, occupant]) => occupant.jid === jid)?.[0];
  }

  get nicknames(): string[] {
    return [...this.#byNickname.keys()];
  }

  clear(): void {
    this.#byNickname.clear();
    this.affiliations.clear();
    this.#listedUntil = 0;
  }
}
