// Brings a room in line with its plan.
import { excerpt } from "../../common/wording.js";
import type { Form } from "../data-form.js";
import type { Session } from "../session.js";
import { StanzaError, unlessRefused } from "../stanza.js";
import { invite } from "./invitations.js";
import { fetchAffiliations, fetchForm, kick, setAffiliation, submitChanges } from "./owner.js";
import { planChange, shown, Unfit } from "./settings.js";

const PRIVATE = Object.entries({
  "members-only": "on",
  whois: "anyone",
  public: "off",
  "public-list": "off",
  moderated: "off",
});

export interface Setting {
  readonly value: string;
  /** It was confirmed, should it expose mail. */
  readonly mayExpose?: boolean;
  /** A server need not offer it. */
  readonly isOptional?: boolean;
}

export interface RoomPlan {
  readonly jid: string;
  /** Of a room that the bot creates. */
  readonly owners: readonly string[];
  readonly members: readonly string[];
  /** By the keys of `keyOf`. */
  readonly settings: Readonly<Record<string, Setting>>;
  readonly topic: string | undefined;
  /** Posts may go there even if anyone can enter. */
  readonly allowOpen: boolean;
}

/** Lasts for one stay in the room. */
export class Keeper {
  /** What could not be done. It is not tried again, as each try would announce a change that asks for another. */
  readonly shortfalls = new Map<string, string>();
  readonly #session: Session;
  readonly #room: string;

  constructor(session: Session, room: string) {
    this.#session = session;
    this.#room = room;
  }

  /** Makes a room that the bot has just created private and its people's. */
  async setUpNew({ owners, members }: RoomPlan): Promise<void> {
    const [session, room] = [this.#session, this.#room];
    const people = [...new Set([...owners, ...members])].filter((jid) => jid !== session.jid);
    // People first: until it is persistent the room vanishes with the bot, so a crash here starts afresh.
    for (const jid of people) {
      await this.#try(`${jid} could not be added`, () =>
        setAffiliation(session, room, jid, owners.includes(jid) ? "owner" : "member"),
      );
    }
    await this.#try("it could not be made private", async () => {
      const form = await fetchForm(session, room);
      await submitChanges(
        session,
        room,
        form,
        PRIVATE.flatMap(([key, value]) => planChange(form, key, value) ?? []),
      );
    });
    for (const jid of people) invite(session, room, jid);
  }

  /** Leaves alone what the plan does not name. Returns what it changed. */
  async restore(plan: RoomPlan): Promise<string[]> {
    return [...(await this.#restoreSettings(plan)), ...(await this.#restoreMembers(plan))];
  }

  /** ejabberd 23.01 lets former members, even banned ones, back into a members-only room while that is moderated. */
  async shutOut({ settings }: RoomPlan, intruders: readonly string[]): Promise<string[]> {
    const [session, room] = [this.#session, this.#room];
    const changed: string[] = [];
    await this.#try("former members could not be shut out", async () => {
      const form = await fetchForm(session, room);
      if (planChange(form, "members-only", "on")?.isNeeded !== false) return;
      const change =
        form.has("members_by_default") && !settings.moderated
          ? planChange(form, "moderated", "off")
          : undefined;
      if (change?.isNeeded) {
        await submitChanges(session, room, form, [change]);
        changed.push("moderated is off, as ejabberd may otherwise let former members back in");
      }
      for (const nickname of intruders) await unlessRefused(kick(session, room, nickname));
    });
    return changed;
  }

  async restoreTopic(topic: string, set: () => Promise<void>): Promise<string[]> {
    return (await this.#try("its topic could not be set", set)) ? [`topic is “${excerpt(topic)}”`] : [];
  }

  async #restoreSettings({ settings }: RoomPlan): Promise<string[]> {
    const [session, room] = [this.#session, this.#room];
    const changed: string[] = [];
    let form: Form | undefined;
    // One by one, so that a server which refuses one still takes the rest.
    for (const [key, { value, mayExpose, isOptional }] of Object.entries(settings)) {
      await this.#try(`"${excerpt(key)}" could not be set`, async () => {
        form ??= await fetchForm(session, room);
        const change = planChange(form, key, value);
        if (!change && !isOptional) throw new Unfit("the server has no such setting");
        if (!change?.isNeeded) return;
        if (change.exposure && !mayExpose)
          throw new Unfit(`${change.exposure}; confirm it with allow_open = true`);
        form = await submitChanges(session, room, form, [change]);
        if (planChange(form, key, value)?.isNeeded) throw new Unfit("the server did not apply it");
        changed.push(`${key} is ${shown(change.field)}`);
      });
    }
    return changed;
  }

  async #restoreMembers({ members }: RoomPlan): Promise<string[]> {
    const [session, room] = [this.#session, this.#room];
    const present = members.length > 0 ? await fetchAffiliations(session, room) : undefined;
    const changed: string[] = [];
    // Someone who has been banned stays so.
    for (const jid of members.filter((member) => present && !present.has(member))) {
      if (!(await this.#try(`${jid} could not be added`, () => setAffiliation(session, room, jid, "member"))))
        continue;
      invite(session, room, jid);
      changed.push(`${jid} is a member`);
    }
    return changed;
  }

  async #try(failure: string, work: () => Promise<void>): Promise<boolean> {
    if (this.shortfalls.has(failure)) return false;
    try {
      await work();
      return true;
    } catch (error) {
      if (!(error instanceof StanzaError || error instanceof Unfit)) throw error;
      this.shortfalls.set(failure, `${failure} (${error.message})`);
      return false;
    }
  }
}
