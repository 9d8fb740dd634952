import { InputError } from '../errors.js';
import type { Extracted, ExtractOptions } from '../tables/extract.js';
import type { Table } from '../tables/table.js';
import { readForCox } from './cox/records.js';
import { readForLogRank } from './log-rank/records.js';
import type { StudyRecord } from './method.js';
import { methodOf, parsePlan, suitsPlan, type Plan } from './plan.js';
import { checkRole, suitsSplit, type OwnerRole, type Role } from './roles.js';

/** Throws unless a party in this role has a part in the plan. */
export function checkPart(role: Role, plan: Plan): void {
  if (suitsPlan(role, plan)) return;
  const analysis = plan.analysis === 'cox' ? 'a Cox regression' : 'a log-rank test';
  const kind = suitsSplit(role, plan.split) ? analysis : `data split by ${plan.split}`;
  const message = `The plan is for ${kind}, which has no role "${role}". Change the plan or the role.`;
  throw new InputError('invalid_plan', message);
}

/**
 * The records that an owner would bring to a plan or, with no plan yet, all that the options
 * describe: for a Cox regression if they have `covariates`, even none. Throws an `InputError` if
 * they do not suit it. The notes say what it would change.
 */
export function readRecords(
  table: Table,
  role: OwnerRole,
  options: ExtractOptions = {},
  plan?: Plan,
): Extracted<StudyRecord> {
  if (checkRole(role) === 'helper') {
    throw new InputError('invalid_option', 'A helper has no records to read. Give no data.');
  }
  if ('split' in options) {
    throw new InputError('invalid_option', 'The plan comes after the options, which may be {}.');
  }
  const isCox = role === 'features' || (role !== 'groups' && options.covariates !== undefined);
  if (!plan) return (isCox ? readForCox : readForLogRank)(table, role, options);
  checkPart(role, parsePlan(plan));
  return methodOf(plan).read(table, role, options);
}
