// The options of the functions that turn a table into records.
import { InputError } from '../errors.js';
import { checkOptions } from '../options.js';
import type { Covariate } from '../survival/cox/types.js';
import type { DateOrder } from './dates.js';
import type { EventValue } from './event-column.js';
import type { Where } from './filter.js';
import type { Columns, TimeColumns } from './headings.js';
import type { DecimalMark } from './number-column.js';

/** How to read a table's rows. Each function ignores the options for columns that it does not read. */
export interface ExtractOptions {
  /**
   * Columns by heading. The rest are guessed, but a stratum only if `strataLevels` is given. With an
   * `id` named, a person's rows count once if they agree, and are refused if they do not.
   */
  columns?: Columns;
  /** Two dates in place of a time, or a second column for the rows that lack the first. */
  timeColumns?: TimeColumns;
  /** Whether the day or the month comes first, for dates that read both ways. */
  dateOrder?: DateOrder;
  /** The value or values that mean an event. All others then mean censoring. */
  eventValue?: EventValue | readonly EventValue[];
  /** The decimal mark of numbers that are stored as text. */
  decimal?: DecimalMark;
  /** Keeps the rows that have, under each of these headings, the value or one of the values. */
  where?: Where;
  /** More marks of a missing value. One such as `status=9` holds in that column alone. */
  missing?: readonly (string | number)[];
  /** Leaves out rows with a missing value, which are otherwise an error. */
  dropIncomplete?: boolean;
  /** Leaves out these people, such as the other owner's `droppedIds`. */
  leaveOut?: readonly (string | number)[];
  /** Letter case and leading zeros do not count in ids, as with this option of `logRank`. */
  ignoreIdFormat?: boolean;
  /** The groups that may occur. Records get these spellings. */
  groupLevels?: readonly (string | number)[];
  /** The strata that may occur. Records get these spellings. */
  strataLevels?: readonly (string | number)[];
  /** The covariates of a Cox model. Each is read from the column with its name. */
  covariates?: readonly Covariate[];
  /** Other headings for some of them, by name. `null` leaves one to another owner. */
  covariateColumns?: Readonly<Record<string, string | null>>;
}

const NAMES = [
  'columns',
  'timeColumns',
  'dateOrder',
  'eventValue',
  'decimal',
  'where',
  'missing',
  'dropIncomplete',
  'leaveOut',
  'ignoreIdFormat',
  'groupLevels',
  'strataLevels',
  'covariates',
  'covariateColumns',
] as const;
const TIME_COLUMNS = ['start', 'end', 'fallback'] as const;

const isValue = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
const isList = (value: unknown): boolean => Array.isArray(value) && value.every(isValue);
const isObject = (value: unknown): boolean =>
  Object.prototype.toString.call(value) === '[object Object]';

function demand(holds: boolean, option: string, expected: string): void {
  if (!holds) throw new InputError('invalid_option', `The option "${option}" must be ${expected}.`);
}

/** Refuses options that cannot be meant, whatever the table. */
export function checkExtractOptions(options: ExtractOptions): void {
  const { columns, timeColumns = {}, where = {}, missing = [], leaveOut = [] } = options;
  checkOptions(options, NAMES);
  checkOptions(columns, ['id', 'time', 'event', 'group', 'stratum']);
  checkOptions(timeColumns, TIME_COLUMNS);
  for (const [name, heading] of Object.entries<unknown>({ ...columns })) {
    const dated = TIME_COLUMNS.some((each) => each === name);
    const meant = dated ? `timeColumns.${name}` : name === 'strata' && 'columns.stratum';
    if (!meant || heading === undefined) continue;
    throw new InputError(
      'invalid_option',
      `There is no option "columns.${name}". Did you mean "${meant}"?`,
    );
  }
  demand([undefined, '.', ','].includes(options.decimal), 'decimal', '"." or ","');
  demand([undefined, 'dmy', 'mdy'].includes(options.dateOrder), 'dateOrder', '"dmy" or "mdy"');
  demand(isObject(timeColumns), 'timeColumns', 'an object of headings');
  demand(isObject(options.covariateColumns ?? {}), 'covariateColumns', 'an object of headings');
  demand(isList(missing), 'missing', 'a list of marks');
  demand(isList(leaveOut), 'leaveOut', 'a list of ids');
  const isCondition = (value: unknown): boolean =>
    [value].flat().length > 0 && isList([value].flat());
  const conditions = isObject(where) && Object.values(where).every(isCondition);
  demand(conditions, 'where', "an object of headings and values, such as { PARAMCD: 'OS' }");
}

/** The labels that an option lists, if it is given. */
export function levelsOf(
  options: ExtractOptions,
  option: 'groupLevels' | 'strataLevels',
): string[] | undefined {
  const given: unknown = options[option];
  demand(
    given === undefined || (Array.isArray(given) && given.length > 0),
    option,
    'a list of labels',
  );
  return options[option]?.map(String);
}
