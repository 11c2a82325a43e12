import type { ListResponse } from "imapflow";

/** A LIST answer from entries such as `[Gmail]/Bin \Trash`. */
export function folderList(...entries: string[]): ListResponse[] {
  return entries.map((entry) => {
    const [path = "", ...flags] = entry.split(/ (?=\\)/);
    const parent = path.split("/");
    const name = parent.pop() ?? "";
    const rest = { delimiter: "/", parentPath: parent.join("/"), listed: true, subscribed: true };
    return { path, pathAsListed: path, name, parent, flags: new Set(flags), ...rest };
  });
}
