// The plan of a Cox regression and its figures, as a receipt holds them.
import * as v from 'valibot';
import type { CoxOptions, CoxResult } from '../../survival/cox/types.js';
import type { ByColumns, ByRows } from '../cohorts.js';

interface Common {
  readonly analysis: 'cox';
  /** What the owners' times are counted in, such as `days`. It only labels the figures. */
  readonly timeUnit?: string;
  readonly covariates: readonly (
    string | { readonly name: string; readonly levels: readonly string[] }
  )[];
  readonly ties: 'efron' | 'breslow';
}

/** The options of `coxRegression` that a study agrees on. */
export type CoxPlan = Common & (ByColumns | ByRows);

const labels = v.array(v.string());
const factor = v.strictObject({ name: v.string(), levels: labels });
const common = {
  analysis: v.literal('cox'),
  timeUnit: v.optional(v.string()),
  covariates: v.array(v.lazy((covariate) => (typeof covariate === 'object' ? factor : v.string()))),
  ties: v.picklist(['efron', 'breslow']),
};

export const coxPlanSchema: v.GenericSchema<unknown, CoxPlan> = v.variant('split', [
  v.strictObject({
    ...common,
    split: v.literal('columns'),
    stratified: v.boolean(),
    match: v.optional(v.picklist(['equal', 'overlap'])),
    minMatches: v.optional(v.number()),
    ignoreIdFormat: v.optional(v.boolean()),
  }),
  v.strictObject({ ...common, split: v.literal('rows'), strataLevels: v.optional(labels) }),
]);

const figure = v.pipe(v.number(), v.finite());
const estimate = v.nullable(figure);
const test = v.strictObject({ chiSquare: figure, degreesOfFreedom: figure, pValue: figure });
const counts = { steps: figure, matched: v.optional(figure) };

export const coxFiguresSchema: v.GenericSchema<unknown, CoxResult> = v.variant('status', [
  v.strictObject({
    status: v.literal('converged'),
    terms: v.array(
      v.strictObject({
        name: v.string(),
        coefficient: estimate,
        standardError: estimate,
        hazardRatio: estimate,
        lower: estimate,
        upper: estimate,
        pValue: estimate,
      }),
    ),
    tests: v.strictObject({ likelihoodRatio: test, wald: test, score: test }),
    ...counts,
  }),
  v.strictObject({ status: v.picklist(['diverged', 'no_events']), ...counts }),
]);

/** The options of `coxRegression` that are the same for every party. */
export function modelOptions(plan: CoxPlan): CoxOptions {
  const { covariates, ties } = plan;
  if (plan.split === 'rows') return { covariates, ties, strataLevels: plan.strataLevels };
  const { match, minMatches, ignoreIdFormat } = plan;
  return { covariates, ties, match, minMatches, ignoreIdFormat };
}
