// XEP-0384 0.3: which devices each account has.
import { xml } from "@xmpp/client";
import { changedNode, fetchItem, publishItem, subscribeTo } from "../pep.js";
import type { Session } from "../session.js";
import { attribute, senderOf } from "../stanza.js";
import { DEVICE_LIST, isDeviceId, NS_OMEMO } from "./envelope.js";

const MOST_DEVICES = 50;
/** Not every server tells of a change, and none tells of a list that does not exist yet. */
const LIFE_MS = { list: 60_000, none: 1_000 };

export class DeviceLists {
  readonly #session: Session;
  readonly #known = new Map<string, { readonly ids: readonly number[]; readonly until: number }>();
  readonly #followed = new Set<string>();
  #own: number | undefined;

  constructor(session: Session) {
    this.#session = session;
    session.listen((stanza) => {
      if (changedNode(stanza) !== DEVICE_LIST) return;
      const jid = senderOf(stanza) || session.jid;
      this.forget(jid);
      if (jid === session.jid && this.#own) this.announce(this.#own).catch(() => undefined);
    });
  }

  async of(jid: string): Promise<readonly number[]> {
    const known = this.#known.get(jid);
    if (known && known.until > performance.now()) return known.ids;
    const list = await fetchItem(this.#session, jid, DEVICE_LIST);
    const listed = (list?.getChildren("device") ?? []).map((device) => Number(attribute(device, "id")));
    const ids = [...new Set(listed.filter(isDeviceId))].slice(-MOST_DEVICES);
    this.#known.set(jid, { ids, until: performance.now() + (ids.length > 0 ? LIFE_MS.list : LIFE_MS.none) });
    if (list && jid !== this.#session.jid && !this.#followed.has(jid)) {
      this.#followed.add(jid);
      subscribeTo(this.#session, jid, DEVICE_LIST).catch(() => undefined);
    }
    return ids;
  }

  forget(jid: string): void {
    this.#known.delete(jid);
  }

  /** Puts the bot's device on its account's list, and keeps it there. */
  async announce(device: number): Promise<void> {
    const ids = await this.of(this.#session.jid);
    if (!ids.includes(device)) {
      const devices = [...ids, device].map((id) => xml("device", { id: String(id) }));
      await publishItem(this.#session, DEVICE_LIST, "current", xml("list", { xmlns: NS_OMEMO }, ...devices));
      this.forget(this.#session.jid);
    }
    this.#own = device;
  }
}
