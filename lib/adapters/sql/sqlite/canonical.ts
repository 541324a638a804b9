import type { Field } from '../../../core/field.js';
import type { Codec } from '../dialect.js';

/** The ways of writing a moment whose texts sort by time: SQLite's own, the same with a T, and `toISOString()`. */
export const SPELLINGS = ['sql', 'iso', 'js'] as const;
export type Spelling = (typeof SPELLINGS)[number];

/** Texts that are canonical as they stand, which saves most rows the date functions. */
const USUAL = { sql: '????-??-?? ??:??:??', iso: '????-??-??T??:??:??', js: '????-??-??T??:??:??.???Z' };

/** Writes a date and time in wire form as it is stored. */
export function spell(moment: string, spelling: Spelling): string {
  const local = moment.replace('Z', '');
  if (spelling === 'js') return local.includes('.') ? `${local}Z` : `${local}.000Z`;
  return spelling === 'sql' ? local.replace('T', ' ') : local;
}

/**
 * SQLite stores one value in many ways: `true` and `1`, `2024-03-01 12:00:00` and `2024-03-01T13:00+01:00`. This is
 * the SQL that turns them all into the one that the adapter writes, and leaves what does not fit the field as it is.
 * Values are read, compared and sorted through the same SQL, so the three agree.
 */
export function canonical({ type, scale }: Field, spelling: Spelling): ((column: string) => string) | undefined {
  switch (type) {
    case 'boolean':
      return (c) =>
        `case when typeof(${c}) in ('integer', 'real') then ${c} <> 0` +
        ` when lower(${c}) in ('1', 't', 'true', 'y', 'yes', 'on') then 1` +
        ` when lower(${c}) in ('0', 'f', 'false', 'n', 'no', 'off') then 0 else ${c} end`;
    case 'decimal':
      return scale === undefined ? undefined : (c) => rounded(c, scale, c);
    case 'uuid':
      return (c) => `iif(typeof(${c}) = 'text', lower(${c}), ${c})`;
    case 'binary':
      return (c) => `cast(${c} as blob)`;
    case 'date':
      return (c) => `coalesce(${moment(c, `date(substr(${c}, 1, 10))`, (time) => `date(${time})`)}, ${c})`;
    case 'time':
      return (c) => `coalesce(iif(${c} glob '??:??*', ${clock(c)}, null), ${c})`;
    case 'datetime':
    case 'timestamp':
      return (c) => `iif(${c} glob '${USUAL[spelling]}', ${c}, coalesce(${dateAndTime(c, spelling)}, ${c}))`;
    default:
      return undefined;
  }
}

/** Takes the noise of float arithmetic off a number that has at most 15 digits at its scale. */
export function rounded(c: string, scale: number, otherwise: string): string {
  const bound = `1e${15 - scale}`;
  return `case when ${c} between -${bound} and ${bound} then round(${c}, ${scale}) else ${otherwise} end`;
}

// SQLite's date functions stop at milliseconds, so the fraction is cut out of the text and put back afterwards.
const afterFraction = (c: string, point: number): string => `ltrim(substr(${c}, ${point + 1}), '0123456789')`;
const withoutFraction = (c: string, point: number): string =>
  `iif(substr(${c}, ${point}, 1) = '.', substr(${c}, 1, ${point - 1}) || ${afterFraction(c, point)}, ${c})`;

/** In groups of three digits, as on the wire; `none` if it is zero. */
function fraction(c: string, point: number, none: string): string {
  const digits = `rtrim(substr(${c}, ${point + 1}, length(${c}) - ${point} - length(${afterFraction(c, point)})), '0')`;
  const groups = `'.' || substr(${digits} || '00', 1, (length(${digits}) + 2) / 3 * 3)`;
  return `iif(substr(${c}, ${point}, 1) = '.' and ${digits} <> '', ${groups}, '${none}')`;
}

const clock = (c: string): string => `time(${withoutFraction(c, 9)}) || ${fraction(c, 9, '')}`;

function dateAndTime(c: string, spelling: Spelling): string {
  const format = `'%Y-%m-%d${spelling === 'sql' ? ' ' : 'T'}%H:%M:`;
  const [none, zone] = spelling === 'js' ? ['.000', " || 'Z'"] : ['', ''];
  const text = `strftime(${format}%S', ${withoutFraction(c, 20)}) || ${fraction(c, 20, none)}`;
  return moment(c, text, (time) => `replace(strftime(${format}%f', ${time}), '.000', '${none}')`) + zone;
}

/** A number is a Julian day if it can be one of the years 1 to 9999; else Unix time, in milliseconds if it is large. */
function moment(c: string, fromText: string, fromNumber: (time: string) => string): string {
  const seconds =
    `case when ${c} between 1721426 and 5373484 then (${c} - 2440587.5) * 86400` +
    ` when ${c} not between -1e11 and 1e11 then ${c} / 1000.0 else ${c} end`;
  const number = fromNumber(`${seconds}, 'unixepoch'`);
  return `case when typeof(${c}) in ('integer', 'real') then ${number} when ${c} glob '????-??-??*' then ${fromText} end`;
}

/** The days around the operand: a zone moves a moment by less than one. Numbers sort before all text. */
export const nearbyDays: NonNullable<Codec['narrow']> = (op, c, [operand]) => {
  // The time of day keeps SQLite from reading words such as `now`.
  const day = `substr(${operand}, 1, 10) || ' 00:00'`;
  const from = `${c} >= coalesce(date(${day}, '-1 day'), '')`;
  const to = `${c} < coalesce(date(${day}, '+2 days'), x'')`;
  if (op === 'lt' || op === 'lte') return to;
  if (op === 'gt' || op === 'gte') return `(${c} < '' or ${from})`;
  return op === 'eq' ? `(${c} < '' or ${from} and ${to})` : undefined;
};
