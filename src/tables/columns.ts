// Finds the columns that are to be read.
import { foldLabel } from './cells.js';
import { show, showAll, TableError, type Advice, type TableOption } from './error.js';
import {
  guessRest,
  headingsLike,
  guessHeadings,
  type Columns,
  type Role,
  type TimeColumns,
} from './headings.js';
import type { Table } from './table.js';

const optionOf = (role: Role): TableOption =>
  role === 'start' || role === 'end' || role === 'fallback'
    ? `timeColumns.${role}`
    : `columns.${role}`;

/** The indexes of the columns with a heading, as it is spelled or else as it might be. */
export function findColumns({ header }: Pick<Table, 'header'>, name: string): number[] {
  // R and other programs write "Vital status" as Vital.status or vital_status.
  const bare = (heading: string): string => foldLabel(heading).replace(/^#(?=.)|[ _.]/g, '');
  for (const spell of [String, foldLabel, bare]) {
    const wanted = spell(name);
    const found = header.flatMap((heading, index) => (spell(heading) === wanted ? [index] : []));
    if (found.length > 0) return found;
  }
  return [];
}

function unknownColumn(table: Table, lack: string, likely: string[], advice: Advice): TableError {
  const choices = table.header.filter((heading) => heading !== '');
  const doubt = table.encodingGuessed ? ', if its encoding was guessed right' : '';
  const problem = `${lack}; the header has ${showAll([...new Set([...likely, ...choices])])}${doubt}`;
  const place = { file: table.name, row: table.headerRow };
  return new TableError('unknown_column', place, { problem, choices, ...advice });
}

/** The index of the one column with a heading. `likely` lists those to offer first if there is none. */
export function locate(
  table: Table,
  name: string,
  advice: Advice,
  likely: () => string[] = () => [],
): number {
  const found = findColumns(table, name);
  if (found.length === 1) return found[0];
  if (found.length === 0) {
    const offered = [...headingsLike(table, name).slice(0, 6), ...likely()];
    throw unknownColumn(table, `there is no column ${show(name)}`, offered, advice);
  }
  const problem = `${found.length} columns have this heading`;
  const remedy = 'Rename all but the one to use';
  throw new TableError('duplicate_column', { file: table.name, column: name }, { problem, remedy });
}

function locateRole(table: Table, role: Role, name: string | undefined): number {
  const advice = { remedy: `Name the ${role} column`, option: optionOf(role) };
  const likely = (): string[] => guessHeadings(table, role);
  if (name !== undefined) return locate(table, name, advice, likely);
  const dated = role === 'time' && guessHeadings(table, 'start').length > 0;
  const otherwise = { remedy: 'Or name the start and end dates', flags: '--start and --end' };
  const lack = `it is not clear which column holds the ${role}`;
  throw unknownColumn(table, lack, likely(), { ...advice, ...(dated && { otherwise }) });
}

/** The index of each role's column, as named or else as guessed. */
export function locateColumns(
  table: Table,
  roles: readonly Role[],
  named: Columns & TimeColumns,
): Map<Role, number> {
  const guessed: Columns & TimeColumns = guessRest(table, named);
  const indexes = new Map<Role, number>();
  for (const role of roles) {
    const index = locateRole(table, role, named[role] ?? guessed[role]);
    const other = roles.find((earlier) => indexes.get(earlier) === index);
    if (other) {
      throw new TableError(
        'duplicate_column',
        { file: table.name, column: table.header[index] },
        {
          problem: `it cannot be both the ${other} and the ${role}`,
          remedy: `Name another ${role} column`,
          option: optionOf(role),
          choices: table.header.filter((heading) => heading !== ''),
        },
      );
    }
    indexes.set(role, index);
  }
  return indexes;
}
