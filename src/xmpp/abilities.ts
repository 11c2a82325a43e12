import { withDeadline } from "../common/timing.js";
import { featuresOf } from "./disco.js";
import type { Element } from "./library.js";
import type { Session } from "./session.js";
import { attribute } from "./stanza.js";

/** An answer to a command may be waiting behind this. */
const PATIENCE_MS = 1_000;
const MOST_REMEMBERED = 10_000;

/** What other people's clients can do. Each is asked once while it stays online. */
export class Abilities {
  readonly #session: Session;
  readonly #features = new Map<string, Promise<Set<string>>>();

  constructor(session: Session) {
    this.#session = session;
    session.listen((stanza: Element) => {
      if (stanza.is("presence")) this.#features.delete(attribute(stanza, "from"));
    });
  }

  /** False if there is no client to ask, or one does not answer. */
  async allHave(clients: readonly string[], feature: string): Promise<boolean> {
    if (this.#features.size > MOST_REMEMBERED) this.#features.clear();
    const all = await Promise.all(clients.map((client) => this.#of(client)));
    return all.length > 0 && all.every((features) => features.has(feature));
  }

  #of(client: string): Promise<Set<string>> {
    const known = this.#features.get(client);
    if (known) return known;
    const answer = featuresOf(this.#session, client).catch(() => new Set<string>());
    const inTime = withDeadline(answer, PATIENCE_MS, () => new Error()).catch(() => new Set<string>());
    this.#features.set(client, inTime);
    // A phone on a slow network answers late, and that counts from then on.
    void answer.then(() => this.#features.get(client) === inTime && this.#features.set(client, answer));
    return inTime;
  }
}
