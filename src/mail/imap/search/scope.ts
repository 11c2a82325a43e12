import type { ListResponse } from "imapflow";
import { findFolder, folderWithRole, hasAttribute, type Role, selectable } from "../../folders.js";

const VIEWS = ["\\All", "\\Flagged", "\\Important"];

const GMAIL_LABELS = new Map([
  ["\\Sent", "sent"],
  ["\\Drafts", "drafts"],
  ["\\Flagged", "starred"],
  ["\\Important", "important"],
]);

/** What a name after `in:` stands for. */
export interface Area {
  /** The folders to search for its mail. */
  readonly searched: readonly ListResponse[];
  /** The folders that hold only its mail. */
  readonly inside: readonly ListResponse[];
}

/** The folders of one mailbox, as a search sees them. */
export class Scope {
  readonly folders: readonly ListResponse[];
  readonly all: ListResponse | undefined;
  readonly #mailbox: string;
  readonly #watched: readonly string[];

  constructor(mailbox: string, folders: readonly ListResponse[], watched: readonly string[]) {
    this.folders = selectable(folders);
    this.all = folderWithRole(folders, "all");
    this.#mailbox = mailbox;
    this.#watched = watched;
  }

  withRoles(...roles: Role[]): ListResponse[] {
    return roles.flatMap((role) => folderWithRole(this.folders, role) ?? []);
  }

  /** Every folder but trash and spam. */
  get kept(): ListResponse[] {
    const discarded = this.withRoles("trash", "spam");
    return this.folders.filter((folder) => !discarded.includes(folder));
  }

  get watched(): ListResponse[] {
    return this.#watched.flatMap((path) => this.#atPath(path) ?? []);
  }

  /** The folders for a search without `in:`. `useAll` says whether the \All folder may stand for the rest. */
  usual(useAll: boolean): ListResponse[] {
    return this.all ? this.#everythingKept(useAll) : [...this.watched, ...this.withRoles("archive")];
  }

  /** Throws `UnknownFolder`. */
  area(name: string, useAll: boolean): Area {
    const word = name.toLowerCase();
    if (word === "watched") return { searched: this.watched, inside: this.watched };
    if (word === "anywhere") {
      const searched = [...this.#everythingKept(useAll), ...this.withRoles("trash", "spam")];
      return { searched, inside: this.folders };
    }
    const folder = findFolder(this.folders, this.#mailbox, name);
    if (folder === this.all) return { searched: this.#everythingKept(useAll), inside: this.kept };
    return { searched: [folder], inside: [folder] };
  }

  #everythingKept(useAll: boolean): ListResponse[] {
    if (this.all && useAll) return [this.all];
    return this.kept.filter((folder) => !VIEWS.some((view) => hasAttribute(folder, view)));
  }

  #atPath(path: string): ListResponse | undefined {
    return (
      this.folders.find((folder) => folder.path === path) ??
      this.folders.find((folder) => folder.path.toLowerCase() === path.toLowerCase())
    );
  }
}

/** What Gmail's own search calls a folder. */
export function gmailLabel(folder: ListResponse): string {
  return [...GMAIL_LABELS].find(([attribute]) => hasAttribute(folder, attribute))?.[1] ?? folder.path;
}
