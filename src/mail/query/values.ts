import { type Place, QueryError } from "./error.js";

/** What follows an operator's colon. */
export interface Value {
  readonly operator: string;
  readonly text: string;
  readonly quoted: boolean;
  readonly place: Place;
}

const FIRST_YEAR = 1970;
const LAST_YEAR = 2099;
const HOUR = 3_600_000;
/** IMAP sizes are 32-bit numbers. */
const SIZE_LIMIT = 2 ** 32;

/** The start of the day, in this machine's time zone. */
export function readDate({ operator, text, place }: Value): Date {
  const [, year, month, day] = (/^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? []).map(Number);
  if (year === undefined || month === undefined || day === undefined) {
    throw new QueryError(dateAdvice(operator, text), place);
  }
  if (year < FIRST_YEAR || year > LAST_YEAR) {
    throw new QueryError(`The year ${year} is out of range. Use ${FIRST_YEAR} to ${LAST_YEAR}.`, place);
  }
  if (!isDay(year, month, day)) {
    throw new QueryError(
      `There is no day ${text}. Write year/month/day, as in ${operator}:2026/03/01.`,
      place,
    );
  }
  return new Date(year, month - 1, day);
}

function isDay(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= daysIn(year, month);
}

function daysIn(year: number, month: number): number {
  return new Date(Date.UTC(year, month, 0)).getUTCDate();
}

function dateAdvice(operator: string, text: string): string {
  const [, first, second, year] = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4})$/.exec(text) ?? [];
  const readings = [...new Set([`${second}/${first}`, `${first}/${second}`])]
    .map((reading) => reading.split("/"))
    .filter(([month, day]) => isDay(Number(year), Number(month), Number(day)))
    .map((parts) => `${operator}:${year}/${parts.map((part) => part.padStart(2, "0")).join("/")}`);
  if (readings.length > 1) {
    return `The date ${text} can be read in two ways. Write year/month/day: ${readings.join(" or ")}.`;
  }
  if (readings.length === 1) return `A date starts with its year. Type ${readings[0]}.`;
  const relative = operator === "after" ? "newer_than" : "older_than";
  return `"${text}" is not a date. Write year/month/day, as in ${operator}:2026/03/01, or an age, as in ${relative}:2d.`;
}

/** The moment that lies this long before `now`. */
export function readAge({ operator, text, place }: Value, now: Date): Date {
  const [, digits, unit] =
    /^(\d{1,4}) ?(h|hours?|d|days?|w|weeks?|m|months?|y|years?)$/.exec(text.toLowerCase()) ?? [];
  if (!unit) {
    throw new QueryError(
      `"${text}" is not an age. Type a whole number up to 9999 and h (hours), d (days), w (weeks), ` +
        `m (months) or y (years), as in ${operator}:2d.`,
      place,
    );
  }
  const count = Number(digits);
  if (unit.startsWith("m")) return monthsBefore(now, count);
  if (unit.startsWith("y")) return monthsBefore(now, count * 12);
  const hours = unit.startsWith("w") ? 7 * 24 : unit.startsWith("d") ? 24 : 1;
  return new Date(now.getTime() - count * hours * HOUR);
}

/** A month before 31 March is the end of February, not 3 March. */
function monthsBefore(now: Date, months: number): Date {
  const then = new Date(now);
  then.setMonth(now.getMonth() - months, 1);
  then.setDate(Math.min(now.getDate(), daysIn(then.getFullYear(), then.getMonth() + 1)));
  return then;
}

export function readSize({ operator, text, place }: Value): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?)?b?$/.exec(text.toLowerCase()) ?? [];
  if (!number) {
    throw new QueryError(
      `"${text}" is not a size. Type a number of bytes, K, M or G, as in ${operator}:500K or ${operator}:1.5M.`,
      place,
    );
  }
  const bytes = Math.round(Number(number) * 1024 ** (unit ? "kmg".indexOf(unit) + 1 : 0));
  if (bytes >= SIZE_LIMIT) throw new QueryError(`No mail is as big as ${text}. Use a size below 4G.`, place);
  return bytes;
}
