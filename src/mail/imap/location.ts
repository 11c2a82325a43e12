/** Where a mail was last seen. Its size lets it be found again after a move. */
export interface Location {
  readonly path: string;
  readonly uidValidity: string;
  readonly uid: number;
  readonly size: number;
}

/** Stored, so the format is fixed: `uidValidity:uid:size:path`. */
export function formatLocation({ uidValidity, uid, size, path }: Location): string {
  return `${uidValidity}:${uid}:${size}:${path}`;
}

export function parseLocation(text: string): Location {
  const [uidValidity = "", uid, size, ...path] = text.split(":");
  return { uidValidity, uid: Number(uid), size: Number(size), path: path.join(":") };
}
