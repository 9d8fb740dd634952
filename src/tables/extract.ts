import { choose } from '../net/link/log.js';
import { requireObject } from '../options.js';
import type { CoxOutcomeRecord, CoxSiteRecord, FeatureRecord } from '../survival/cox/types.js';
import type { Remarks } from './column-values.js';
import { locateColumns } from './columns.js';
import { covariateFields, readCovariate, summarizeCovariate } from './covariates.js';
import { counted, TableError, type TableWarning } from './error.js';
import { guessPerson, type Columns, type Role, type TimeColumns } from './headings.js';
import { readLabels, type Levels } from './label-column.js';
import { checkExtractOptions, levelsOf, type ExtractOptions } from './options.js';
import { outcomeFields, outcomeRoles, readOutcomes } from './outcomes.js';
import { checkFoldedIds, repeatedRows, toId, warnOfRepeats, type Read } from './people.js';
import { selectRows, type Field, type Selection } from './selection.js';
import { summarize, type TableSummary } from './summary.js';
import type { Table } from './table.js';

export type { ExtractOptions };

/** The records of a table, and what was done to get them. All of it is for the file's owner alone. */
export interface Extracted<Row> {
  /** In the file's order. */
  readonly records: Row[];
  /** The columns that were read. */
  readonly columns: Columns;
  /** The columns of dates and the fallback, if any were read. */
  readonly timeColumns: TimeColumns;
  /** How many rows `dropIncomplete` left out. */
  readonly dropped: number;
  /** Their numbers in the file. */
  readonly droppedRows: readonly number[];
  /** The ids that no complete row has. The other owner must leave out the same people. */
  readonly droppedIds: readonly string[];
  /** Sentences on what was assumed, the table's own included, to show to the file's owner. */
  readonly notes: readonly string[];
  /** What may make the result wrong, to show more plainly than the notes. */
  readonly warnings: readonly TableWarning[];
  /** The counts and ranges by which the owner can tell that the file was understood. */
  readonly summary: TableSummary;
}

/** What a kind of file holds. One that is `matched` to another owner's needs an id in every row. */
interface Contents {
  readonly matched: boolean;
  readonly outcomes: boolean;
  readonly groups: boolean;
  readonly covariates?: boolean;
}

/** A site may have no people, but the owner of a column may not. */
function requireRows({ name: file, rows }: Table): void {
  if (rows.length > 0) return;
  const [problem, remedy] = ['it has headings but no rows', 'Give a file with one row per person'];
  throw new TableError('empty_file', { file }, { problem, remedy });
}

function listRoles({ matched, outcomes, groups }: Contents, options: ExtractOptions): Role[] {
  const stratified = options.columns?.stratum !== undefined || options.strataLevels !== undefined;
  const roles: (Role | false)[] = [
    (matched || options.columns?.id !== undefined || Boolean(options.leaveOut?.length)) && 'id',
    ...(outcomes ? outcomeRoles(options) : []),
    groups && 'group',
    outcomes && stratified && 'stratum',
  ];
  return roles.filter((role) => role !== false);
}

function labelFields(
  indexes: Map<Role, number>,
  options: ExtractOptions,
): (Field & { levels?: Levels })[] {
  return (['group', 'stratum'] as const).flatMap((name) => {
    const index = indexes.get(name);
    if (index === undefined) return [];
    const option = name === 'group' ? 'groupLevels' : 'strataLevels';
    const labels = levelsOf(options, option);
    return [{ name, kind: 'label', index, meant: labels, levels: labels && { labels, option } }];
  });
}

/** Each kept row's id, if it has one, and the positions of the rows that repeat a person. */
function readPeople(
  selection: Selection,
  id: Field,
  read: readonly Read[],
  { matched, columns, ignoreIdFormat }: ExtractOptions & Pick<Contents, 'matched'>,
): { ids: (string | undefined)[]; repeated: Set<number> } {
  const column = selection.column(id);
  const ids = column.cells.map((cell, at) =>
    matched || !selection.lacks(id, column.rows[at]) ? toId(cell) : undefined,
  );
  const guessed = columns?.id === undefined;
  if (guessed && !matched) {
    warnOfRepeats(column, ids, read);
    return { ids, repeated: new Set() };
  }
  if (matched && ignoreIdFormat) checkFoldedIds(column, ids as string[]);
  const nameless = ids.filter((each) => each === undefined).length;
  if (nameless > 0)
    column.note(`${counted(nameless, 'row has', 'rows have')} no id, and each counts as a person`);
  return { ids, repeated: repeatedRows(column, ids, read, { guessed }) };
}

function extract<Row>(table: Table, contents: Contents, options: ExtractOptions): Extracted<Row> {
  const { matched } = contents;
  checkExtractOptions(options);
  if (matched) requireRows(table);
  const remarks: Remarks = { notes: [...table.notes], warnings: [] };
  const named = { ...options.columns, ...options.timeColumns };
  const indexes = locateColumns(table, listRoles(contents, options), named);
  const person = indexes.has('id') ? undefined : guessPerson(table);
  const idIndex = person === undefined ? indexes.get('id') : table.header.indexOf(person);
  const id =
    idIndex === undefined ? undefined : ({ name: 'id', kind: 'id', index: idIndex } as const);
  const outcome = contents.outcomes ? outcomeFields(indexes, options) : undefined;
  const labelled = labelFields(indexes, options);
  const covariates = contents.covariates ? covariateFields(table, indexes, contents, options) : [];
  const fields = [
    matched ? id : undefined,
    outcome?.start,
    outcome?.time,
    outcome?.event,
    ...labelled,
    ...covariates,
  ].filter((field) => field !== undefined);

  const selection = selectRows(table, { fields, id }, options, remarks);
  const outcomes = outcome && readOutcomes(selection, outcome, { ...options, whole: matched });
  const labels = labelled.map((field) => {
    const column = selection.column(field);
    return { name: field.name, column, values: readLabels(column, field.levels) };
  });
  const terms = covariates.map((field) => readCovariate(selection.column(field), field, options));
  const read = [...(outcomes?.read ?? []), ...labels, ...terms];
  const people = id && readPeople(selection, id, read, { ...options, matched });

  const records: Record<string, unknown>[] = [];
  for (let at = 0; at < selection.kept.length; at++) {
    if (people?.repeated.has(at)) continue;
    const record: Record<string, unknown> = matched ? { id: people?.ids[at] } : {};
    if (outcomes) [record.time, record.event] = [outcomes.times[at], outcomes.events[at]];
    for (const { name, values } of labels) record[name] = values[at];
    if (contents.covariates) {
      record.covariates = Object.fromEntries(terms.map(({ name, values }) => [name, values[at]]));
    }
    records.push(record);
  }
  outcomes?.checkLoss(records);

  const headings = [...indexes].map(([role, index]) => [role, table.header[index]] as const);
  const isOfTime = (role: Role): boolean => ['start', 'end', 'fallback'].includes(role);
  return {
    records: records as Row[],
    columns: Object.fromEntries(headings.filter(([role]) => !isOfTime(role))),
    timeColumns: Object.fromEntries(headings.filter(([role]) => isOfTime(role))),
    dropped: selection.dropped.length,
    droppedRows: selection.dropped.map((row) => table.rowNumbers[row]),
    droppedIds: matched ? selection.droppedIds : [],
    ...remarks,
    summary: {
      ...summarize(records),
      ...(terms.length > 0 && {
        covariates: terms.map((term) => summarizeCovariate(term, people?.repeated)),
      }),
    },
  };
}

/** Reads the `outcomes` of a log-rank test split by columns. Throws a {@link TableError}. */
export function extractOutcomes(
  table: Table,
  options: ExtractOptions = {},
): Extracted<{ id: string; time: number; event: boolean; stratum?: string }> {
  return extract(table, { matched: true, outcomes: true, groups: false }, options);
}

/** Reads the `groups` of a log-rank test split by columns. Throws a {@link TableError}. */
export function extractGroups(
  table: Table,
  options: ExtractOptions = {},
): Extracted<{ id: string; group: string }> {
  return extract(table, { matched: true, outcomes: false, groups: true }, options);
}

/** Reads a site's `records` of a log-rank test split by rows. Throws a {@link TableError}. */
export function extractRecords(
  table: Table,
  options: ExtractOptions = {},
): Extracted<{ time: number; event: boolean; group: string; stratum?: string }> {
  return extract(table, { matched: false, outcomes: true, groups: true }, options);
}

/** The records that `coxRegression` takes under each of these options. */
interface CoxLists {
  records: CoxSiteRecord;
  outcomes: CoxOutcomeRecord;
  features: FeatureRecord;
}

/**
 * Reads a party's `records`, `outcomes` or `features` of a Cox regression. A site needs every one of
 * the `covariates`; an owner reads those that its table has. Throws a {@link TableError}.
 */
export function extractCovariates<List extends keyof CoxLists>(
  table: Table,
  list: List,
  options: ExtractOptions,
): Extracted<CoxLists[List]> {
  choose('list', list, ['records', 'outcomes', 'features']);
  requireObject(options, 'Give at least { covariates }.');
  const contents = { matched: list !== 'records', outcomes: list !== 'features' };
  return extract(table, { ...contents, groups: false, covariates: true }, options);
}
