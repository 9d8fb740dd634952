// Chooses the rows to read, whatever the columns hold: those asked for that lack no value.
import { foldId } from '../cohort/ids.js';
import type { Cell } from './cells.js';
import { Column, type Remarks } from './column-values.js';
import { checkGuessedEncoding } from './decode.js';
import { at, counted, show, TableError, type Advice } from './error.js';
import { filterRows } from './filter.js';
import { missingTest, type Kind } from './missing.js';
import type { ExtractOptions } from './options.js';
import { toId } from './people.js';
import type { Table } from './table.js';

/** A column in which every row needs a value. */
export interface Field {
  /** What messages call it. */
  readonly name: string;
  readonly kind: Kind;
  readonly index: number;
  /** The column that is read where this one has no value. */
  readonly fallback?: number;
  /** Values that the caller has named, which are so no marks of a missing one. */
  readonly meant?: readonly Cell[];
  /** Another way out of a missing value than to leave out the row. */
  readonly otherwise?: Advice;
}

/** The rows to read and the rows left out, all as indexes into the table's. */
export interface Selection {
  readonly kept: readonly number[];
  /** The incomplete rows. */
  readonly dropped: readonly number[];
  /** The ids that only incomplete rows have. */
  readonly droppedIds: readonly string[];
  /** A row for each person who is left out, as incomplete or by id. */
  readonly lost: readonly number[];
  /** A field's cells in the rows that are kept. */
  readonly column: (field: Field) => Column;
  /** Whether a row has no value for a field. */
  readonly lacks: (field: Field, row: number) => boolean;
}

/** Gives the column in which a row has its value for a field, if it has one. */
type Finder = (row: number) => number | undefined;

function finderOf(table: Table, field: Field, marks: ExtractOptions['missing']): Finder {
  const tests = [field.index, field.fallback ?? []]
    .flat()
    .map((index) => ({ index, lacks: missingTest(table, { ...field, index }, marks) }));
  return (row) => tests.find(({ index, lacks }) => !lacks(table.rows[row][index]))?.index;
}

function incomplete(table: Table, field: Field, rows: readonly number[]): TableError {
  const { name: file, header, rowNumbers } = table;
  const cell = table.rows[rows[0]][field.index];
  const mark = cell === '' ? '' : ` (${show(cell)})`;
  const too = field.fallback === undefined ? '' : `, also in ${show(header[field.fallback])}`;
  const count = rows.length > 1 ? `, and ${rows.length} rows in all are incomplete` : '';
  return new TableError(
    'missing_value',
    { file, row: rowNumbers[rows[0]], column: header[field.index] },
    {
      problem: `the ${field.name} is missing${mark}${too}${count}`,
      remedy: 'Fill it in, or leave out incomplete rows',
      option: 'dropIncomplete',
      otherwise: field.otherwise,
    },
  );
}

/**
 * Applies the filter, and refuses or drops the rows that lack a value for one of `fields`. `id` tells
 * which rows are one person's. It is needed in every row only if it is among `fields`.
 */
export function selectRows(
  table: Table,
  { fields, id }: { fields: readonly Field[]; id: Field | undefined },
  options: ExtractOptions,
  remarks: Remarks,
): Selection {
  const finders = new Map<Field, Finder>();
  const sourceOf = (field: Field, row: number): number | undefined => {
    if (!finders.has(field)) finders.set(field, finderOf(table, field, options.missing));
    return finders.get(field)?.(row);
  };
  const lacks = (field: Field, row: number): boolean => sourceOf(field, row) === undefined;
  const fold = options.ignoreIdFormat ? foldId : (text: string): string => text;
  const personIn = (row: number): string | undefined =>
    id && !lacks(id, row) ? fold(toId(table.rows[row][id.index])) : undefined;
  const without = new Set(options.leaveOut?.map((each) => fold(toId(each))));

  const [kept, dropped, listed]: number[][] = [[], [], []];
  for (const row of filterRows(table, options.where ?? {}, remarks)) {
    if (without.size > 0 && without.has(personIn(row) ?? '')) listed.push(row);
    else (fields.some((field) => lacks(field, row)) ? dropped : kept).push(row);
  }
  const gap = dropped.length > 0 && fields.find((field) => lacks(field, dropped[0]));
  if (gap && !options.dropIncomplete) throw incomplete(table, gap, dropped);

  const seen = new Set(dropped.length > 0 && id ? kept.map(personIn) : []);
  const isNewLoss = (row: number): boolean => {
    const person = personIn(row);
    return person === undefined || (!seen.has(person) && seen.add(person).size > 0);
  };
  const lost = dropped.filter(isNewLoss);
  const droppedIds = lost.flatMap((row) =>
    id && !lacks(id, row) ? [toId(table.rows[row][id.index])] : [],
  );
  if (listed.length > 0) {
    const rows = counted(listed.length, 'row');
    remarks.notes.push(`${at({ file: table.name })}: left out ${rows} with a listed id.`);
  }
  // Someone who has withdrawn consent must not stay in because of a slip in an id.
  const absent = without.size - new Set(listed.map(personIn)).size;
  if (absent > 0) {
    const ids = counted(absent, 'id');
    remarks.notes.push(
      `${at({ file: table.name })}: found no row for ${ids} of those to leave out.`,
    );
  }

  const column = (field: Field): Column => {
    const sources =
      field.fallback === undefined ? undefined : kept.map((row) => sourceOf(field, row) ?? 0);
    const values = new Column(table, field.index, kept, remarks, sources);
    if (table.encodingGuessed && fields.includes(field)) checkGuessedEncoding(values);
    return values;
  };
  return { kept, dropped, droppedIds, lost: lost.concat(listed.filter(isNewLoss)), column, lacks };
}
