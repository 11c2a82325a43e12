// Gmail's labels, seen as folders.
import { Problem } from "../../common/problem.js";
import { type Folder, findFolder, roleNamed } from "../folders.js";
import { type Place, UnknownFolder } from "../mailbox.js";
import type { Label } from "./api.js";

/** On mail that Mailbell put there itself, which is no news. */
export const QUIET_LABEL = "Mailbell";
/** Not a label: it is where mail is that has left the inbox. */
export const ARCHIVE = "Archive";
const ROLES = new Map(
  Object.entries({ TRASH: "trash", SPAM: "spam", INBOX: "inbox", SENT: "sent", DRAFT: "drafts" }),
);
const NOT_PLACES = /^(?:UNREAD|STARRED|IMPORTANT|CHAT|CATEGORY_\w+)$/;

export class Labels {
  readonly places: readonly (Label & Folder)[];
  readonly quietId: string | undefined;
  readonly #mailbox: string;
  readonly #watched: readonly string[];

  constructor(mailbox: string, all: readonly Label[], watched: readonly string[]) {
    this.#mailbox = mailbox;
    this.#watched = watched;
    this.quietId = all.find(({ name }) => name === QUIET_LABEL)?.id;
    this.places = all
      .filter(({ id }) => !NOT_PLACES.test(id))
      .map((label) => ({
        ...label,
        path: label.name,
        name: label.name.replace(/.*\//, ""),
        delimiter: "/",
        flags: new Set<string>(),
      }));
  }

  get watchedIds(): string[] {
    return this.#watched.map((name) => {
      const id = this.idIfAny(name);
      if (!id || id === ARCHIVE)
        throw new Problem(`there is no label "${name}". Create it, or correct its name.`, {
          needsPerson: true,
        });
      return id;
    });
  }

  /** Throws `UnknownFolder`. */
  idOf(place: Place): string {
    const name = "name" in place ? place.name : place.path;
    const role = roleNamed(name);
    if (role === "archive" || role === "all") return ARCHIVE;
    return (
      [...ROLES].find(([, each]) => each === role)?.[0] ?? findFolder(this.places, this.#mailbox, name).id
    );
  }

  idIfAny(name: string): string | undefined {
    try {
      return this.idOf({ name });
    } catch (error) {
      if (error instanceof UnknownFolder) return undefined;
      throw error;
    }
  }

  pathOf(id: string): string {
    return this.places.find((label) => label.id === id)?.path ?? id;
  }

  /** The one place that a mail with these labels is said to be in. */
  placeOf(ids: readonly string[]): { id: string; folder: string; role: string } {
    const watched = this.watchedIds;
    const own = this.places.flatMap(({ id }) => (id === this.quietId ? [] : id));
    const id =
      ["TRASH", "SPAM", ...watched, ...ROLES.keys(), ...own].find((each) => ids.includes(each)) ?? ARCHIVE;
    return {
      id,
      folder: this.pathOf(id),
      role: watched.includes(id) ? "watched" : (ROLES.get(id) ?? "archive"),
    };
  }

  /** Takes the name after `in:`. */
  holds(name: string, ids: readonly string[]): boolean {
    if (/^(?:anywhere|all)$/i.test(name)) return true;
    const id = this.idIfAny(name) ?? "";
    return /^watched$/i.test(name)
      ? this.placeOf(ids).role === "watched"
      : id === ARCHIVE
        ? this.placeOf(ids).role === "archive"
        : ids.includes(id);
  }
}
