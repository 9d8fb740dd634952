// Holds one party's table, and answers the page's questions about it.
import type { Plan } from 'tacit-mpc/study';
import {
  guessColumns,
  guessCovariate,
  guessHeadings,
  readTable,
  TableError,
  type Table,
} from 'tacit-mpc/tables';
import { extract, ownCurves, type OwnerRole, type Row } from './reading.js';
import { COLUMN_ROLES, type ColumnRole, type Settings } from './settings.js';

const PREVIEW_ROWS = 5;
const MAX_VALUES = 30;

let table: Table | undefined;
let rows: Row[] = [];

const calls = {
  async read(bytes: Uint8Array, name: string, { sheet, encoding }: Partial<Settings>) {
    const read = (table = await readTable(bytes, { name, sheet, encoding }));
    const likely = COLUMN_ROLES.map((role) => [role, guessHeadings(read, role)]);
    return {
      header: table.header,
      firstRows: table.rows.slice(0, PREVIEW_ROWS),
      rowCount: table.rows.length,
      sheet: table.sheet,
      sheets: table.sheets,
      guessed: guessColumns(table),
      likely: Object.fromEntries(likely) as Record<ColumnRole, string[]>,
    };
  },
  /** A column's different values, unless they are too many to choose from. */
  values(column: string | undefined) {
    const index = table?.header.findIndex((heading) => heading === column) ?? -1;
    const found = new Set(index < 0 ? [] : table?.rows.map((row) => String(row[index])));
    return found.size > MAX_VALUES ? [] : [...found].sort();
  },
  extract(role: OwnerRole, settings: Settings, plan: Plan | undefined) {
    if (!table) throw new Error('No file has been read.');
    const extracted = extract(table, role, settings, plan);
    ({ rows } = extracted);
    return extracted.summary;
  },
  covariate(heading: string, { missing }: Settings) {
    if (!table) throw new Error('No file has been read.');
    return guessCovariate(table, heading, { missing });
  },
  rows: (start: number, end: number) => rows.slice(start, end),
  curves: () => ownCurves(rows),
};

export type Calls = typeof calls;
export interface Request {
  readonly id: number;
  readonly name: keyof Calls;
  readonly args: unknown[];
}
/** What is wrong with a file and, where a setting would settle it, which and with what values. */
export type Problem = Partial<Pick<TableError, 'code' | 'column' | 'option' | 'choices'>> & {
  message: string;
};
export interface Reply {
  readonly id: number;
  readonly value?: unknown;
  readonly problem?: Problem;
}

function describe(error: unknown): Problem {
  if (error instanceof TableError) {
    const { description: message, code, column, option, choices } = error;
    return { message, code, column, option, choices };
  }
  return { message: error instanceof Error ? error.message : 'The file cannot be read.' };
}

let queue = Promise.resolve();
self.onmessage = ({ data: { id, name, args } }: MessageEvent<Request>) => {
  queue = queue.then(async () => {
    try {
      const value = await (calls[name] as (...args: unknown[]) => unknown)(...args);
      postMessage({ id, value } satisfies Reply);
    } catch (error) {
      postMessage({ id, problem: describe(error) } satisfies Reply);
    }
  });
};
