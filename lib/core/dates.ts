const DAY = String.raw`(\d{4})([-/.])(\d\d?)\2(\d\d?)`;
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?`;
const ZONE = String.raw`(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)`;
const MOMENT = new RegExp(`^${DAY}(?:[T ]${CLOCK} ?${ZONE}?)?$`, 'i');
const TIME = new RegExp(`^${CLOCK}$`);
const ZONED_DAY = new RegExp(String.raw`^(\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)$`);

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const MONTH = `(?<month>${MONTHS.join('|')})`;
const YEAR_AND_TIME = String.raw`(?<year>\d{4}) (?<time>[\d:]{8})`;
/** As in HTTP and mail, and as JavaScript's `String(date)`, which jQuery and `FormData` send. */
const IN_ENGLISH = [
  String.raw`^(?:\w{3}, )?(?<day>\d\d?) ${MONTH} ${YEAR_AND_TIME} (?<zone>GMT|UTC|[+-]\d{4})$`,
  String.raw`^\w{3} ${MONTH} (?<day>\d\d) ${YEAR_AND_TIME} GMT(?<zone>[+-]\d{4})(?: \([^()]+\))?$`,
].map((pattern) => new RegExp(pattern));
/** Windows PowerShell and older .NET. The milliseconds are UTC, whatever offset follows. */
const MICROSOFT = /^\/Date\((-?\d{1,15})(?:[+-]\d{4})?\)\/$/;
/** Java's `ZonedDateTime` and RFC 9557, in which the offset already fixes the instant. */
const WITH_ZONE_NAME = /^(.+(?:Z|[+-]\d\d:\d\d))\[[\w/+-]+\]$/;

/** A date and time as it was written. Nothing here depends on the server's time zone. */
export interface Moment {
  readonly date: string;
  readonly time: string;
  /** Minutes east of UTC; 0 when no zone was written. */
  readonly offset: number;
}

/** Reads a year-first date with an optional time and zone. Day-first and month-first dates are ambiguous. */
export function parseMoment(text: string): Moment | undefined {
  const match = MOMENT.exec(text);
  if (!match) return undefined;
  const [, year = '', , month = '', day = '', hour = '0', minute = '00', second, fraction, zone = 'Z'] = match;
  const time = clock(hour, minute, second, fraction);
  const offset = zoneOffset(zone);
  if (!isCalendarDay(Number(year), Number(month), Number(day)) || !time || offset === undefined) return undefined;
  return { date: `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`, time, offset };
}

/** Reads XML Schema's date with a zone, as JAXB writes it. */
export function parseDay(text: string): Moment | undefined {
  const match = ZONED_DAY.exec(text);
  return match ? parseMoment(`${match[1]}T00:00${match[2]}`) : undefined;
}

/** Reads the other ways in which programs write an instant. Each has its zone, so none is ambiguous. */
export function parseInstant(text: string): Moment | undefined {
  const milliseconds = MICROSOFT.exec(text)?.[1];
  if (milliseconds) return parseMoment(new Date(Number(milliseconds)).toISOString());
  const parts = IN_ENGLISH.map((pattern) => pattern.exec(text)?.groups).find(Boolean);
  if (!parts) return parseMoment(WITH_ZONE_NAME.exec(text)?.[1] ?? '');
  return parseMoment(`${parts.year}-${MONTHS.indexOf(parts.month!) + 1}-${parts.day}T${parts.time}${parts.zone}`);
}

export function parseTime(text: string): string | undefined {
  const match = TIME.exec(text);
  return match ? clock(match[1]!, match[2]!, match[3], match[4]) : undefined;
}

/** The wire form of a timestamp, or `undefined` if UTC puts it outside the years 1 to 9999. */
export function inUtc({ date, time, offset }: Moment): string | undefined {
  if (offset === 0) return `${date}T${time}Z`;
  const shifted = new Date(Date.parse(`${date}T${time.slice(0, 8)}Z`) - offset * 60_000).toISOString();
  return /^(?!0000)\d/.test(shifted) ? `${shifted.slice(0, 19)}${time.slice(8)}Z` : undefined;
}

function clock(hour: string, minute: string, second = '00', fraction = ''): string | undefined {
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return undefined;
  const digits = fraction.replace(/0+$/, '');
  const groups = digits && `.${digits.padEnd(Math.ceil(digits.length / 3) * 3, '0')}`;
  return `${hour.padStart(2, '0')}:${minute}:${second}${groups}`;
}

function zoneOffset(zone: string): number | undefined {
  if (!/^[+-]/.test(zone)) return 0;
  const hours = Number(zone.slice(1, 3));
  const minutes = zone.length > 3 ? Number(zone.slice(-2)) : 0;
  if (hours > 23 || minutes > 59) return undefined;
  return (zone.startsWith('-') ? -1 : 1) * (hours * 60 + minutes);
}

function isCalendarDay(year: number, month: number, day: number): boolean {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] ?? 0;
  return year >= 1 && day >= 1 && day <= days;
}
