/** Hours east of UTC, for the zone names that mail has and `Date.parse` does not know. */
const ZONES = new Map(
  Object.entries({
    WET: 0,
    WEST: 1,
    BST: 1,
    CET: 1,
    MET: 1,
    MEZ: 1,
    CEST: 2,
    MEST: 2,
    MESZ: 2,
    EET: 2,
    EEST: 3,
    MSK: 3,
    JST: 9,
    KST: 9,
  }),
);
const KNOWN_ZONE = /\d:\d\d.*(?:[+-]\d\d:?\d\d|\b(?:UTC?|GMT|[ECMP][SD]T)\b|Z$)/i;
const ZONE_NAME = /(?<=\d:\d\d) +(?![AP]M\b)([A-Z]{1,5})\b( DST)?/;

/** A date as mail programs write it. One with no zone, or an unknown one, is taken as UTC. */
export function parseMailDate(text: string): number | undefined {
  const date = text.slice(0, 200).replace(/\(.*/s, "").trim();
  if (!/\d:\d\d|\d{4}/.test(date)) return undefined;
  if (KNOWN_ZONE.test(date)) return Date.parse(date) || Date.parse(date.replace(ZONE_NAME, "")) || undefined;
  const [, name = "", summer] = ZONE_NAME.exec(date) ?? [];
  const hours = (ZONES.get(name) ?? 0) + (summer ? 1 : 0);
  return Date.parse(`${date.replace(ZONE_NAME, "")} UTC`) - hours * 3_600_000 || undefined;
}
