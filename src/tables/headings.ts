// What the usual headings mean.
import { choose } from '../net/link/log.js';
import { foldLabel, type Cell } from './cells.js';
import { isCalendarYear } from './dates.js';
import type { Table } from './table.js';

/** The name of the column that holds each thing. */
export interface Columns {
  id?: string;
  time?: string;
  event?: string;
  group?: string;
  stratum?: string;
}

/** The names of columns that give the time in another way than as one number. None is guessed. */
export interface TimeColumns {
  /** With `end`, in place of a time column: the time is the days between the two dates. */
  start?: string;
  end?: string;
  /** Read where the time or the end is missing, as a last contact is for the living. */
  fallback?: string;
}

export type Role = keyof Columns | keyof TimeColumns;

/** The heading that is given to R's row names. */
export const ROW_NAMES = 'row.names';

/** A header and, where they are at hand, the rows under it. */
type Headed = Pick<Table, 'header'> & Partial<Pick<Table, 'rows'>>;

// No heading such as "censored" is taken for the event: a 1 there means the opposite.
const PERSON = '(patient|subject|participant|person|record|study|case|sample|pat|subj)';
const UNIT = '(days?|weeks?|months?|years?)';
const ENDPOINT = '(os|pfs|dfs|rfs|surv|survival|overallsurvival|followup|fu)';
const USUAL: Record<keyof Columns, RegExp> = {
  id: new RegExp(`^(${PERSON}(id|no|nr|number)?|p?id|identifier|pseudonym|usubjid)$`),
  time: new RegExp(
    `^((${ENDPOINT}?time|followup|duration|timetoevent)(in)?${UNIT}?|${ENDPOINT}?${UNIT}|aval)$`,
  ),
  event: new RegExp(`^((${ENDPOINT}|vital|event)?(event|status)|death|dead|died|outcome|fustat)$`),
  group: /^((treatment|study|trial)?(group|arm)|treatment|trt|rx|cohort|exposure)$/,
  stratum: /^(stratum|strata|stratification)$/,
};
const GUESSED = Object.keys(USUAL) as (keyof Columns)[];

/** Tried only where no usual heading fits, so that they never compete with one. */
const RARER: Partial<Record<Role, RegExp>> = {
  id: /^((case)?submitterid|bcrpatientbarcode|patientidentifier|mrn)$/,
  time: /^([ds]time|survt|lenfol|tte|srvtimemon)$/,
  event: /^(vitalstatusrecode|patientsvitalstatus|fstat)$/,
  group: /^(trtp|trt01p)$/,
};

/** Never enough for a guess, but enough to be listed early. The first is the better sign. */
const SIGNS: Record<Role, RegExp[]> = {
  id: [/(patient|subj|participant|person|case|submitter).*(id|barcode|number)|mrn/, /id$/],
  time: [/time|surv|duration|followup|daysto(death|last|event)|months?$/, /day|week|month|year/],
  event: [/event|death|dead|died|vital|cens|cnsr|(s|free|survival)status/, /status|recur|relaps/],
  group: [/group|^arm|arm$|trt|treat|therapy|cohort|regimen/, /sex|gender|stage|grade|type/],
  stratum: [/strat/, /site|cent(er|re)|stage|grade|sex|gender|region/],
  start: [
    /start|(diag|dx|rand|enrol|entry|surg|index).*(date|dt)|date.*(diag|dx|rand|enrol|entry|surg)/,
    /date|dtc?$/,
  ],
  end: [
    /^end|end(date|dt)|^adt$|^dod$|(death|event|exit).*(date|dt)|date.*(death|event|exit)/,
    /date|dtc?$/,
  ],
  fallback: [/last|follow|contact|cens/, /date|dtc?$|day|month/],
};

/** Ids from the likeliest to stand for one person to the least. */
const ID_RANKS = [
  /^usubjid$/,
  /^(pat|subj|part|person|case|pid|bcr|mrn)/,
  /^(?!study|sample)/,
  /^/,
];

const letters = (heading: Cell): string =>
  foldLabel(String(heading).slice(0, 200)).replace(/[^\p{L}\p{N}]/gu, '');

/** A heading's letters and digits, without a unit or remark in brackets. */
const stem = (heading: Cell): string =>
  letters(
    String(heading)
      .slice(0, 200)
      .normalize('NFKC')
      .replace(/[([].*/s, ''),
  );

/** How many roles have a familiar heading in this row. */
export function countKnownHeadings(row: readonly Cell[]): number {
  const stems = row.slice(0, 16_384).map(stem);
  return GUESSED.filter((role) => stems.some((heading) => USUAL[role].test(heading))).length;
}

const firstCells = ({ header, rows = [] }: Headed, heading: string): Cell[] => {
  const index = header.indexOf(heading);
  return rows.slice(0, 10_000).map((row) => row[index]);
};

/** A heading such as "year" may as well say when as how long. Only the cells tell. */
function holdsYears(table: Headed, heading: string): boolean {
  if (/day|week|month/.test(letters(heading))) return false;
  const numbers = firstCells(table, heading)
    .map(Number)
    .filter((value) => value > 0);
  const years = numbers.filter(isCalendarYear).length;
  if (letters(heading).includes('year')) return 2 * years > numbers.length;
  return years > 2 && years === numbers.length;
}

/** The headings that fit a role by its own name, by a usual name, and by a rarer one. */
function fitting(table: Headed, role: keyof Columns): [string[], string[], string[]] {
  const matching = (fits: (heading: string) => boolean): string[] =>
    table.header.filter((name) => fits(name) && !(role === 'time' && holdsYears(table, name)));
  const rarer = (heading: string): boolean => {
    // Rows that are only numbered would pair people by their places in two files.
    if (heading === ROW_NAMES) return role === 'id' && !firstCells(table, heading).every(Number);
    // As in "Overall Survival (Months)", and the GDC's "demographic.vital_status".
    const own = heading.replace(/^(cases|demographic|diagnoses)\./, '');
    return [letters(own), stem(own)].some(
      (text) => USUAL[role].test(text) || RARER[role]?.test(text),
    );
  };
  return [
    matching((heading) => stem(heading) === role),
    matching((heading) => USUAL[role].test(stem(heading))),
    matching(rarer),
  ];
}

/** Of several ids, those that are likeliest to stand for a person. */
function bestIds(headings: string[]): string[] {
  const ranked = ID_RANKS.map((rank) => headings.filter((heading) => rank.test(stem(heading))));
  return ranked.find(({ length }) => length > 0) ?? [];
}

/** The heading of each role that is not `named`, where just one fits best. */
export function guessRest(table: Headed, named: Columns): Columns {
  const columns: Columns = {};
  for (const role of ['id', 'event', 'time', 'group', 'stratum'] as const) {
    const [own, usual, rarer] = fitting(table, role);
    // A rarer time goes with the file's usual event, and may not be that of another one.
    const otherEvent =
      named.event !== undefined && foldLabel(named.event) !== foldLabel(columns.event ?? '');
    const tiers = role === 'time' && otherEvent ? [own, usual] : [own, usual, rarer];
    const found = tiers.find(({ length }) => length > 0) ?? [];
    const best = role === 'id' ? bestIds(found) : found;
    if (best.length === 1) columns[role] = best[0];
  }
  return columns;
}

/**
 * Guesses columns from their headings. A role that no heading fits, or several, is left out. Given a
 * whole table, it takes no column of calendar years for the time.
 */
export function guessColumns(table: Pick<Table, 'header'>): Columns {
  return guessRest(table, {});
}

/** The column that would best show whether a person has several rows, where no id is named. */
export function guessPerson(table: Headed): string | undefined {
  const varies = (heading: string): boolean => new Set(firstCells(table, heading)).size > 1;
  const ids = fitting(table, 'id')[2];
  return bestIds(ids.filter((heading) => !stem(heading).startsWith('study') || varies(heading))).at(
    0,
  );
}

/** The headings that may well hold something, the likeliest first. */
export function guessHeadings(
  table: Pick<Table, 'header'>,
  role: keyof Columns | keyof TimeColumns,
): string[] {
  choose('role', role, Object.keys(SIGNS));
  const guessed = GUESSED.find((each) => each === role);
  const signs = SIGNS[role].map((sign) => table.header.filter((name) => sign.test(letters(name))));
  return [...new Set([...(guessed ? fitting(table, guessed) : []), ...signs].flat())];
}

/** The headings that hold a name that was asked for, or are part of it. */
export function headingsLike({ header }: Headed, name: string): string[] {
  const asked = letters(name);
  const within = (part: string, whole: string): boolean => part.length > 2 && whole.includes(part);
  return header.filter((each) => within(asked, letters(each)) || within(letters(each), asked));
}
