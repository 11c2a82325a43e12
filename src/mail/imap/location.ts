/** Where a mail was last seen. Its size lets it be found again after a move. */
export interface Location {
  readonly path: string;
  readonly uidValidity: string;
  readonly uid: number;
  readonly size: number;
  /** X-GM-MSGID. */
  readonly gmailId?: string | undefined;
}

/** Stored, so the format is fixed: `uidValidity:uid:size[/gmailId]:path`. */
export function formatLocation({ uidValidity, uid, size, gmailId, path }: Location): string {
  return `${uidValidity}:${uid}:${size}${gmailId ? `/${gmailId}` : ""}:${path}`;
}

export function parseLocation(text: string): Location {
  const [uidValidity = "", uid, marks = "", ...path] = text.split(":");
  const [size, gmailId] = marks.split("/");
  return { uidValidity, uid: Number(uid), size: Number(size), gmailId, path: path.join(":") };
}
