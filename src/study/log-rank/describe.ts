// What a log-rank test reveals, in plain words.
import { DEFAULT_MIN_MATCHES } from '../../cohort/matching.js';
import { releaseWarnings } from '../../survival/log-rank/options.js';
import {
  describeMatching,
  isOverlap,
  isStratified,
  overlapCautions,
  ROUNDED_COUNTS,
} from '../cohorts.js';
import type { PlanDescription } from '../method.js';
import { count, listOf, quoted } from '../words.js';
import { testOptions, type LogRankPlan } from './plan.js';

const releases = ({ release }: LogRankPlan): boolean =>
  release.events || release.curves !== undefined;

function summary(plan: LogRankPlan): string {
  const kind = `${isStratified(plan) ? 'A stratified' : 'A'} log-rank test`;
  const weights = plan.rho === 0 ? '' : `, weighted with rho = ${plan.rho}`;
  const test = `${kind}${weights}, on data split by ${plan.split}.`;
  if (plan.split === 'columns') return test + describeMatching(plan);
  if (plan.horizon === undefined) return `${test} Times are used exactly as they are.`;
  return `${test} Times are rounded up to steps of ${plan.step ?? 1} and censored at ${plan.horizon}.`;
}

function revealedBySplit(plan: LogRankPlan): string[] {
  if (plan.split === 'rows') {
    const strata = plan.strataLevels ? `, and the strata ${quoted(plan.strataLevels)}` : '';
    const groups = `the groups ${quoted(plan.groupLevels)}${strata}.`;
    if (plan.horizon !== undefined) return [`Who is a site, the time grid, ${groups}`];
    return [`Who is a site, ${strata ? '' : 'and '}${groups}`, ROUNDED_COUNTS];
  }
  const labels = releases(plan) ? ['The labels of the groups.'] : [];
  if (isOverlap(plan)) {
    const least = plan.minMatches ?? DEFAULT_MIN_MATCHES;
    return [
      'The number of records on each list, and the number of groups.',
      `How many people are on both lists, but not who they are. If they are fewer than ${least}, all learn only that, and nothing is analysed.`,
      ...labels,
    ];
  }
  const counted = plan.stratified ? ' (added up over the strata)' : '';
  return [
    'Whether the two lists of ids are equal, but not which ids differ.',
    'The number of records and the number of groups.',
    `The number of different event times${counted}, rounded up to a power of two: at least 64, and at most the number of records.`,
    ...labels,
  ];
}

function withCurves({ split, release: { curves } }: LogRankPlan): string[] {
  if (!curves) return [];
  const { band, atRisk, medians, minAtRisk, minEvents } = curves;
  const fewLeft = minEvents
    ? `, unless fewer than ${count(minEvents, 'person', 'people')} left the group since the time before`
    : '';
  const together =
    split === 'columns' ? ' Where one is withheld, so are those of the other groups.' : '';
  const fewEvents = minEvents
    ? `, or the group had fewer than ${count(minEvents, 'event')} between the agreed times around it`
    : '';
  return [
    band && 'The 95% confidence interval of each point that is not withheld.',
    atRisk &&
      `Each group's size, if it is ${minAtRisk} or more, and its number at risk at each point that is not withheld${fewLeft}.${together}`,
    medians &&
      `Each group's median survival time. It is withheld if fewer than ${minAtRisk} are at risk then${fewEvents}.`,
  ].filter((item) => typeof item === 'string');
}

function curveCautions({ split, release: { curves } }: LogRankPlan): string[] {
  const shown =
    split === 'columns'
      ? "The party with the outcomes knows the times, so it can learn that person's group, whatever the limits."
      : 'A site can so learn that another has a person of that group with an event at that time.';
  return [
    curves?.medians &&
      `A median is the time of one person's event, or midway between two. ${shown}`,
    (curves?.atRisk === true || curves?.band) &&
      `${curves.atRisk ? 'The numbers at risk tell' : 'An interval tells roughly how many are at risk, and so'} roughly how many of a group were censored between two times, however few.`,
  ].filter((item) => typeof item === 'string');
}

function released(plan: LogRankPlan): string[] {
  const { events, curves, minGroupSize } = plan.release;
  const items: string[] = [];
  if (events) {
    items.push("Each group's observed and expected events and, for two groups, the hazard ratio.");
  }
  if (curves) {
    const { times, minAtRisk, minEvents } = curves;
    const sparse = minEvents
      ? `, or the group had fewer than ${count(minEvents, 'event')} since the time before`
      : '';
    items.push(
      `Each group's survival at ${listOf(times.map(String))}. A point is withheld where fewer than ${minAtRisk} are at risk${sparse}, and all see that it is.`,
      ...withCurves(plan),
    );
  }
  if (minGroupSize && releases(plan)) {
    items.push(
      `Whether any group has fewer than ${count(minGroupSize, 'person', 'people')}. If one has, all figures by group are withheld.`,
    );
  }
  return items;
}

function cautions(plan: LogRankPlan): string[] {
  const { curves, minGroupSize = 0 } = plan.release;
  // A limit of 0 or 1 protects no one, and it was only the proposer who chose it.
  const limit = (least = 0): number | undefined => (least > 1 ? least : undefined);
  const release = {
    ...plan.release,
    minGroupSize: limit(minGroupSize),
    curves: curves && { ...curves, minEvents: limit(curves.minEvents) },
  };
  return [
    ...releaseWarnings(testOptions({ ...plan, release })).map(({ message }) => message),
    ...curveCautions(plan),
    ...overlapCautions(plan, 'group'),
    ...(isOverlap(plan) && releases(plan)
      ? ["Released figures can show who is on both lists: a median, say, is one person's time."]
      : []),
    releases(plan)
      ? 'A party can set the released figures against its own rows. With small groups or close times, that can tell it about single people.'
      : 'With very few people, even the statistic can tell a party something about the rows of another.',
  ];
}

function sent(plan: LogRankPlan): PlanDescription['sent'] {
  const labels = releases(plan) ? ['The group labels'] : [];
  const helper = ['Secret shares of the working values'];
  if (plan.split === 'rows') {
    const site =
      plan.horizon === undefined
        ? 'Secret shares of your records, and their rounded-up number'
        : 'Secret shares of your counts at each point of the time grid';
    return { site: [site], helper };
  }
  if (isOverlap(plan)) {
    return {
      outcomes: [
        "Secret shares of each person's outcome and of a hash of their id, and how many records you have",
      ],
      groups: [
        "Secret shares of each person's group and of a hash of their id, and how many records and groups you have",
        ...labels,
      ],
      helper,
    };
  }
  return {
    outcomes: [
      'Masked, encrypted counts, secret shares of totals and of a hash of your ids, and the rounded-up number of event times',
    ],
    groups: [
      "Each person's group, encrypted and without the id; secret shares, also of a hash of your ids; and how many records and groups you have",
      ...labels,
    ],
    helper,
  };
}

export const describeLogRank = (plan: LogRankPlan): PlanDescription => ({
  summary: summary(plan),
  revealed: [
    'Chi-square and its degrees of freedom, and so the p-value.',
    ...revealedBySplit(plan),
    ...released(plan),
  ],
  cautions: cautions(plan),
  sent: sent(plan),
});
