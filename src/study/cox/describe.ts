// What a Cox regression reveals, in plain words.
import { DEFAULT_MIN_MATCHES } from '../../cohort/matching.js';
import { RECORDS_PER_TERM } from '../../survival/cox/bounds.js';
import { checkCovariates, termsOf, type Variable } from '../../survival/cox/options.js';
import {
  describeMatching,
  isOverlap,
  isStratified,
  overlapCautions,
  ROUNDED_COUNTS,
} from '../cohorts.js';
import type { PlanDescription } from '../method.js';
import { listOf, quoted } from '../words.js';
import type { CoxPlan } from './plan.js';

const describeVariable = ({ name, levels }: Variable): string =>
  levels
    ? `${quoted([name])} (${quoted(levels.slice(1))} against ${quoted([levels[0]])})`
    : quoted([name]);

function revealedBySplit(plan: CoxPlan): string[] {
  if (plan.split === 'rows') {
    const strata = plan.strataLevels ? `, and the strata ${quoted(plan.strataLevels)}` : '';
    return [`Who is a site${strata}.`, ROUNDED_COUNTS];
  }
  const least = plan.minMatches ?? DEFAULT_MIN_MATCHES;
  return [
    'Which owner holds which covariate, and the number of records on each list.',
    isOverlap(plan)
      ? `How many people are on every list, but not who they are. If they are fewer than ${least}, all learn only that, and nothing is analysed.`
      : 'Whether the lists of ids are equal, but not which ids differ.',
  ];
}

export function describeCox(plan: CoxPlan): PlanDescription {
  const variables = checkCovariates(plan.covariates);
  const least = RECORDS_PER_TERM * variables.flatMap(termsOf).length;
  const kind = `${isStratified(plan) ? 'A stratified' : 'A'} Cox regression`;
  const ties = `${plan.ties === 'efron' ? 'Efron' : 'Breslow'}'s ties`;
  return {
    summary: `${kind} on ${listOf(variables.map(describeVariable))}, with ${ties}, on data split by ${plan.split}.${describeMatching(plan)}`,
    revealed: [
      "Each term's coefficient and standard error, to about eight digits, and so its hazard ratio, interval and p-value; or else that it is redundant.",
      'Three tests of the whole model, and how many steps the fit took. If there is no event or no finite estimate, all learn only that, and the steps.',
      `Whether there are fewer than ${least} records (${RECORDS_PER_TERM} for each term). If so, nothing is analysed.`,
      ...revealedBySplit(plan),
    ],
    cautions: [
      ...overlapCautions(plan, 'level'),
      'A term that sets a few people apart, such as a rare level or one extreme value, gives figures about those people. An owner who made such a term on purpose would learn of their outcomes.',
      'With few people or events, a party can set the figures against its own rows, and so learn something about the rows of another.',
    ],
    sent: {
      outcomes: [
        'Secret shares of your times, events, strata and covariates, and of hashes of your ids',
      ],
      features: ['Secret shares of your covariates, and of hashes of your ids'],
      site: ['Secret shares of your records, with padding'],
      helper: ['Secret shares of the working values'],
    },
  };
}
