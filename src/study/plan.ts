// The public options of one analysis, which every party must accept.
import * as v from 'valibot';
import { InputError } from '../errors.js';
import type { CoxResult } from '../survival/cox/types.js';
import { coxMethod } from './cox/method.js';
import { coxFiguresSchema, coxPlanSchema, type CoxPlan } from './cox/plan.js';
import { logRankMethod } from './log-rank/method.js';
import {
  logRankFiguresSchema,
  logRankPlanSchema,
  type LogRankFigures,
  type LogRankPlan,
} from './log-rank/plan.js';
import type { Method } from './method.js';
import { splitOf, suitsSplit, type Role } from './roles.js';

/** What the parties agree to compute and reveal. A receipt holds it as `study.options`. */
export type Plan = LogRankPlan | CoxPlan;
/** What all parties get from it. */
export type Figures = LogRankFigures | CoxResult;

const has = (value: unknown, name: string): boolean =>
  Reflect.get(Object(value) as object, name) !== undefined;

/** The forms of both, which are part of the receipt's format and can only grow. */
export const planSchema: v.GenericSchema<unknown, Plan> = v.lazy((plan) =>
  has(plan, 'analysis') ? coxPlanSchema : logRankPlanSchema,
);
export const figuresSchema: v.GenericSchema<unknown, Figures> = v.lazy((figures) =>
  has(figures, 'status') ? coxFiguresSchema : logRankFiguresSchema,
);

/** The analysis that a plan asks for. */
export const methodOf = (plan: Plan): Method<Figures> =>
  plan.analysis === 'cox' ? coxMethod(plan) : logRankMethod(plan);

/** Whether a party in this role has a part in the plan. */
export function suitsPlan(role: Role, plan: Plan): boolean {
  const isPartner = role === 'groups' || role === 'features';
  return suitsSplit(role, plan.split) && (!isPartner || role === methodOf(plan).partner);
}

/** Whether parties in these roles can run the plan. */
export const canRun = (roles: readonly (Role | undefined)[], plan: Plan): boolean =>
  splitOf(roles) === plan.split && roles.every((role) => role && suitsPlan(role, plan));

/** The unit is put into sentences that the others accept, so it has no room for one of its own. */
function checkTimeUnit({ timeUnit }: Plan): void {
  if (
    timeUnit === undefined ||
    /^(?=.{1,24}$)[\p{L}\p{M}\p{N}]+([ -][\p{L}\p{M}\p{N}]+)*$/u.test(timeUnit)
  )
    return;
  throw new InputError(
    'invalid_plan',
    'The unit of time ("timeUnit") must be up to 24 letters, digits and spaces, such as "days".',
  );
}

/** Returns a copy of a plan after checking its form alone, as a receipt's has been. */
export function parsePlan(plan: unknown): Plan {
  const parsed = v.safeParse(planSchema, plan);
  if (!parsed.success) {
    const [issue] = parsed.issues;
    const place = v.getDotPath(issue)?.slice(0, 80);
    const unknown = issue.type === 'strict_object' && issue.expected === 'never';
    const problem = unknown
      ? 'is not an option. Check its spelling'
      : `must be ${issue.expected?.replace(' | NaN', '').replace(/[()]/g, '') ?? 'valid'}`;
    const remedy = place === 'analysis' ? ' For a log-rank test, leave it out.' : '';
    const missing = issue.input === undefined && !unknown;
    throw new InputError(
      'invalid_plan',
      place === undefined
        ? 'A plan is a JSON object, as "tacit logrank --write-plan" writes it.'
        : `In the plan, "${place}" ${missing ? 'is missing' : problem}.${remedy}`,
    );
  }
  return parsed.output;
}

/** Returns a copy of a plan. Throws an `InputError` if it is not one that a study can run. */
export function checkPlan(plan: unknown): Plan {
  const parsed = parsePlan(plan);
  checkTimeUnit(parsed);
  try {
    methodOf(parsed).check();
  } catch (cause) {
    throw cause instanceof InputError
      ? new InputError('invalid_plan', cause.message, { cause })
      : cause;
  }
  return parsed;
}

/** For a plan from another party. */
export const soundPlanSchema = v.pipe(
  v.unknown(),
  v.rawTransform(({ dataset, addIssue, NEVER }) => {
    try {
      return checkPlan(dataset.value);
    } catch {
      addIssue({ message: 'The plan cannot be run.' });
      return NEVER;
    }
  }),
);

/** The first option in which two plans differ, such as `release.events`. */
export function firstDifference(a: unknown, b: unknown, path = ''): string | undefined {
  const isRecord = (value: unknown): value is Record<string, unknown> =>
    typeof value === 'object' && value !== null && !Array.isArray(value);
  // A switch that is left out is off.
  const spell = (value: unknown): string => JSON.stringify(value ?? false);
  if (!isRecord(a) || !isRecord(b)) return spell(a) === spell(b) ? undefined : path;
  return Object.keys({ ...a, ...b })
    .map((name) => firstDifference(a[name], b[name], path ? `${path}.${name}` : name))
    .find((found) => found !== undefined);
}
