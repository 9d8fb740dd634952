// The entry point `tacit-mpc/tables`: researchers' CSV, TSV and xlsx files as records.
export type { Cell } from './cells.js';
export { guessCovariate } from './covariates.js';
export { TableError, type TableOption, type TableWarning } from './error.js';
export {
  extractCovariates,
  extractGroups,
  extractOutcomes,
  extractRecords,
  type Extracted,
} from './extract.js';
export { guessColumns, guessHeadings, type Columns, type TimeColumns } from './headings.js';
export { tableLimits } from './limits.js';
export type { ExtractOptions } from './options.js';
export { readTable, type ReadTableOptions } from './read.js';
export type { TableSummary } from './summary.js';
export type { Table } from './table.js';
