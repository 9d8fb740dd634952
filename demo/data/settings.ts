// How an owner wants its file read.
import type { Role } from 'tacit-mpc/study';
import type { Columns, ExtractOptions, TimeColumns } from 'tacit-mpc/tables';

export const COLUMN_ROLES = [
  'id',
  'time',
  'start',
  'end',
  'fallback',
  'event',
  'group',
  'stratum',
] as const;
export type ColumnRole = (typeof COLUMN_ROLES)[number];

export interface Settings {
  /** An id is here only once the owner has chosen it, since that merges a person's rows. */
  readonly columns: Columns & TimeColumns;
  /** The time is given by a start and an end. */
  readonly dated?: boolean;
  readonly dateOrder?: 'dmy' | 'mdy';
  readonly eventValue?: readonly string[];
  readonly decimal?: '.' | ',';
  /** A column for which no value is chosen yet keeps every row. */
  readonly where?: Readonly<Record<string, readonly string[]>>;
  readonly missing?: readonly string[];
  readonly dropIncomplete?: boolean;
  /** Split by columns: people whom the other owner had to leave out. */
  readonly leaveOut?: readonly string[];
  /** Split by rows: the owner has said that what looks like a repeated id is none. */
  readonly rowsArePeople?: boolean;
  /** Split by rows: the file is for a Cox model. */
  readonly noGroups?: boolean;
  readonly covariateColumns?: ExtractOptions['covariateColumns'];
  readonly sheet?: string;
  readonly encoding?: string;
}

export const hasTimes = (role: Role): boolean => role === 'outcomes' || role === 'site';

/** The columns that an owner is asked for. */
export function columnsOf(role: Role, { dated, noGroups }: Settings): ColumnRole[] {
  if (!hasTimes(role)) return role === 'groups' ? ['id', 'group'] : ['id'];
  const time: ColumnRole[] = dated ? ['start', 'end', 'fallback'] : ['time', 'fallback'];
  return [
    'id',
    ...time,
    'event',
    ...(role === 'site' && !noGroups ? (['group'] as const) : []),
    'stratum',
  ];
}

export const isOptional = (role: Role, column: ColumnRole): boolean =>
  column === 'stratum' || column === 'fallback' || (column === 'id' && role === 'site');

/** The heading that is read for a column. A split by columns can do with an id that is guessed. */
export function headingOf(
  role: Role,
  column: ColumnRole,
  settings: Settings,
  guessed: Columns,
): string | undefined {
  return settings.columns[column] ?? (column === 'id' && role !== 'site' ? guessed.id : undefined);
}

/** The first column that is needed and not yet chosen, in words. */
export function firstUnchosen(
  role: Role,
  settings: Settings,
  guessed: Columns,
): string | undefined {
  const column = columnsOf(role, settings).find(
    (each) => !isOptional(role, each) && !headingOf(role, each, settings, guessed),
  );
  return column === 'start' || column === 'end' ? `${column} date` : column;
}

/** What the headings suggest, in place of any choices that were made for other headings. */
export function guessSettings(
  {
    header,
    guessed,
    likely,
  }: { header: readonly string[]; guessed: Columns; likely: Record<ColumnRole, string[]> },
  known: Columns,
): Pick<Settings, 'columns' | 'dated' | 'where' | 'rowsArePeople' | 'covariateColumns'> {
  const rest = header.filter((heading) => !Object.values(guessed).includes(heading));
  const group = rest.length === 1 && rest[0] !== '' ? rest[0] : undefined;
  const columns = { group, ...guessed, id: undefined, ...known };
  const dated = columns.time === undefined && likely.start.length > 1;
  return {
    columns,
    dated,
    where: undefined,
    rowsArePeople: undefined,
    covariateColumns: undefined,
  };
}

/** The reader's options. */
export function toOptions(role: Role, settings: Settings): ExtractOptions {
  const { dated, dateOrder, eventValue, decimal, missing, dropIncomplete, leaveOut } = settings;
  const { time, start, end, fallback, ...columns } = settings.columns;
  const conditions = Object.entries(settings.where ?? {}).filter(([, { length }]) => length > 0);
  return {
    columns: dated ? columns : { ...columns, time },
    timeColumns: dated ? { start, end, fallback } : { fallback },
    where: Object.fromEntries(conditions),
    leaveOut: role === 'site' ? undefined : leaveOut,
    // A proposed model names the covariates.
    covariates: settings.noGroups ? [] : undefined,
    covariateColumns: settings.covariateColumns,
    dateOrder,
    eventValue,
    decimal,
    missing,
    dropIncomplete,
  };
}
