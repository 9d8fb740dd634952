// What a study promises about privacy, whatever its analysis.
import { integerOption } from '../call.js';
import { MAX_PARTIES } from '../net/pool/names.js';
import type { PlanDescription } from './method.js';
import { methodOf, parsePlan, type Plan } from './plan.js';

/** The most parties that can pool what they saw and learn nothing, given an honest majority. */
export const thresholdFor = (size: number): number => Math.floor((size - 1) / 2);

/** How many parties of a study together could read everything, as a sentence. */
export const describeTrust = (size: number, threshold = thresholdFor(size)): string => {
  integerOption('size', size, 3, MAX_PARTIES);
  // A key from a larger room has a higher threshold than this room's secret sharing can.
  const enough = Math.min(threshold, thresholdFor(size)) + 1;
  return `Any ${enough} of the ${size} parties could read everything if they pooled what they saw.`;
};

/** Where a plan would run. A study's `state` is one. */
export interface Setting {
  readonly key?: { readonly threshold: number; readonly parties: readonly string[] };
  /** The analyses that these parties have already run. */
  readonly results?: readonly unknown[];
}

/** A plan in plain words, for a party to read before it accepts. */
export function describePlan(plan: Plan, { key, results = [] }: Setting = {}): PlanDescription {
  const { summary, revealed, cautions, sent } = methodOf(parsePlan(plan)).describe();
  const sends = ([role, own]: [string, readonly string[]]): [string, string[]] => [
    role,
    [
      ...own,
      'Your part in opening masked values and the agreed figures',
      ...(role === 'helper'
        ? []
        : ['The fingerprint, and the random number that opens its commitment']),
      'Your signature on the receipt',
    ],
  ];
  return {
    summary: plan.timeUnit ? `${summary} Times are in ${plan.timeUnit}, in every file.` : summary,
    revealed: [
      ...revealed,
      "A salted fingerprint of each owner's file, which says nothing about its content.",
    ],
    cautions: [
      ...(key ? [describeTrust(key.parties.length, key.threshold)] : []),
      ...cautions,
      ...(results.length > 0
        ? ['Results add up: two analyses that differ by a few people can reveal those people.']
        : []),
    ],
    sent: Object.fromEntries(Object.entries(sent).map(sends)),
  };
}
