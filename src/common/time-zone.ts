const DAY_MS = 86_400_000;

export function isTimeZone(name: string): boolean {
  try {
    return name !== "" && Boolean(new Intl.DateTimeFormat("en", { timeZone: name }));
  } catch {
    return false;
  }
}

/** What the zone's clocks show at a moment, as if that were UTC. Without a zone, the process's own. */
export function wallClockAt(moment: number, timeZone: string | undefined): number {
  const name = new Date(moment).toLocaleString("en", { timeZone, timeZoneName: "longOffset" });
  const [, sign = "+", hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(name) ?? [];
  return moment + Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** A time that happens twice is the first; one that a clock change skips comes that much later. */
export function instantOf(wallClock: number, timeZone: string | undefined): number {
  const byOffsetAt = (moment: number): number => wallClock - (wallClockAt(moment, timeZone) - moment);
  const [before, after] = [byOffsetAt(wallClock - DAY_MS), byOffsetAt(wallClock + DAY_MS)];
  return [before, after].find((moment) => wallClockAt(moment, timeZone) === wallClock) ?? before;
}
