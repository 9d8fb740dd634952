// What the plans of all analyses say alike: whom they take, and whether in strata.
import { DEFAULT_MIN_MATCHES } from '../cohort/matching.js';
import { InputError } from '../errors.js';
import { TableError } from '../tables/error.js';
import type { ExtractOptions } from '../tables/extract.js';
import type { Table } from '../tables/table.js';
import type { StudyRecord } from './method.js';
import type { OwnerRole } from './roles.js';
import { count } from './words.js';

/** That part of a plan, where the data is split by columns. */
export interface ByColumns {
  readonly split: 'columns';
  readonly stratified: boolean;
  readonly match?: 'equal' | 'overlap';
  readonly minMatches?: number;
  readonly ignoreIdFormat?: boolean;
}

/** The same, by rows. */
export interface ByRows {
  readonly split: 'rows';
  readonly strataLevels?: readonly string[];
}

type CohortPlan = { readonly analysis?: 'cox' } & (ByColumns | ByRows);

export const isStratified = (plan: CohortPlan): boolean =>
  plan.split === 'columns' ? plan.stratified : plan.strataLevels !== undefined;

/** Whether only the people on every owner's list are analysed. */
export const isOverlap = (plan: CohortPlan): boolean =>
  plan.split === 'columns' && plan.match === 'overlap';

/** The sentences on ids that end a plan's summary, each after a space. */
export function describeMatching(plan: CohortPlan): string {
  if (plan.split === 'rows') return '';
  const lists = plan.analysis ? 'every list' : 'both lists';
  const people = isOverlap(plan) ? ` It takes the people who are on ${lists}.` : '';
  const ids = ' Ids are compared without regard to letter case or leading zeros.';
  return people + (plan.ignoreIdFormat ? ids : '');
}

/** What pooling the sites' records shows. */
export const ROUNDED_COUNTS =
  "Each site's number of records, rounded up: to a multiple of 32, and above 256 by up to a quarter.";

/** What a party should weigh before a private join. */
export function overlapCautions(plan: CohortPlan, label: 'group' | 'level'): string[] {
  if (plan.split !== 'columns' || !isOverlap(plan)) return [];
  const { minMatches = DEFAULT_MIN_MATCHES } = plan;
  return [
    'Two runs on lists that differ by one person show whether that person is on the other list and, through the result, their data. Agree on the lists beforehand, and refuse repeats.',
    'If the matches are as many as the rows of a list, its owner knows that everyone on it matched.',
    `The result can show whether a ${label} has any match, and so whether a person who is alone in it is on the other list. Merge rare ${label}s first.`,
    ...(minMatches < DEFAULT_MIN_MATCHES
      ? [
          `With as few as ${count(minMatches, 'match', 'matches')} allowed, an owner with a short list can tell who is on the other.`,
        ]
      : []),
  ];
}

/** By columns, an analysis is stratified exactly if the records have strata. */
export function checkStrata(
  plan: CohortPlan,
  role: OwnerRole,
  records: readonly StudyRecord[],
): void {
  const stratified = isStratified(plan);
  if (role !== 'outcomes' || records.every(({ stratum }) => (stratum !== undefined) === stratified))
    return;
  const message = stratified
    ? 'The plan is stratified, and a record has no stratum. Give one on every record.'
    : 'The plan is not stratified, and a record has a stratum. Leave the strata out.';
  throw new InputError('invalid_records', message);
}

/** An owner's options for reading, with the plan's strata and ids, and a note on what that changes. */
export function optionsFor(
  table: Table,
  role: OwnerRole,
  given: ExtractOptions,
  plan: CohortPlan | undefined,
): { options: ExtractOptions; notes: string[] } {
  const { stratum, ...others } = given.columns ?? {};
  const hasTimes = role === 'outcomes' || role === 'site';
  const stratified = hasTimes && (plan ? isStratified(plan) : stratum !== undefined);
  const proposed = `proposed ${plan?.analysis ? 'model' : 'test'}`;
  if (stratified && stratum === undefined) {
    throw new TableError(
      'unknown_column',
      { file: table.name },
      {
        problem: `the ${proposed} is stratified`,
        remedy: 'Decline it, or choose the stratum column',
        option: 'columns.stratum',
      },
    );
  }
  const options = {
    ...given,
    columns: stratified ? given.columns : others,
    strataLevels: plan?.split === 'rows' ? plan.strataLevels : undefined,
    ignoreIdFormat: plan?.split === 'columns' ? plan.ignoreIdFormat : given.ignoreIdFormat,
  };
  const isUnused = hasTimes && stratum !== undefined && !stratified;
  const note = `The ${proposed} is not stratified, so your stratum column would not be used.`;
  return { options, notes: isUnused ? [note] : [] };
}
