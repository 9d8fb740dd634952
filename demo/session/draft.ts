// A plan while it is being typed.
import { safeLimits, type Plan } from 'tacit-mpc/study';

/** A covariate of a Cox model, with the ways in which it could enter. */
export interface DraftCovariate {
  readonly name: string;
  readonly numeric: boolean;
  readonly levels?: readonly string[];
  /** Without one, it enters as a number. */
  readonly reference?: string;
}

export interface Draft {
  /** Whether it is for a Cox regression. Undefined until that is chosen. */
  readonly cox?: boolean;
  readonly covariates: readonly DraftCovariate[];
  readonly breslow: boolean;
  readonly rho: string;
  /** Undefined until it is chosen: it then follows the party's own choice of columns. */
  readonly stratified?: boolean;
  /** By columns: whether the lists may differ. */
  readonly overlap: boolean;
  readonly minMatches: string;
  readonly ignoreIdFormat: boolean;
  /** By rows: whether times are rounded. */
  readonly grid: boolean;
  readonly horizon: string;
  readonly step: string;
  readonly groupLevels: string;
  readonly strataLevels: string;
  readonly events: boolean;
  readonly minGroupSize: string;
  readonly curves: boolean;
  readonly times: string;
  readonly minAtRisk: string;
  readonly minEvents: string;
  readonly band: boolean;
  readonly atRisk: boolean;
  readonly medians: boolean;
  readonly timeUnit: string;
}

export const EMPTY_DRAFT: Draft = {
  covariates: [],
  breslow: false,
  rho: '0',
  overlap: true,
  minMatches: '10',
  ignoreIdFormat: false,
  grid: false,
  horizon: '',
  step: '1',
  groupLevels: '',
  strataLevels: '',
  events: false,
  minGroupSize: String(safeLimits.minGroupSize),
  curves: false,
  times: '',
  minAtRisk: String(safeLimits.minAtRisk),
  minEvents: String(safeLimits.minEvents),
  band: false,
  atRisk: false,
  medians: false,
  timeUnit: '',
};

const RARELY_CHANGED = [
  ...(['breslow', 'rho', 'overlap', 'minMatches', 'ignoreIdFormat', 'grid'] as const),
  ...(['minGroupSize', 'minAtRisk', 'minEvents'] as const),
];

/** Whether an option that most people leave alone is changed, and so should be in view. */
export const isUnusual = (draft: Draft): boolean =>
  draft.stratified === true || RARELY_CHANGED.some((name) => draft[name] !== EMPTY_DRAFT[name]);

const toNumber = (text: string): number => (text.trim() === '' ? NaN : Number(text));
const items = (text: string, separator: RegExp): string[] =>
  text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);

/** The lines of a text that are not empty. */
export const lines = (text: string): string[] => items(text, /\n/);

/** The first thing that is still to be filled in, in the form's own words. */
export function omissionIn(draft: Draft, split: Plan['split']): string | undefined {
  const byRows = split === 'rows';
  const labels = (field: string): string =>
    `Under “${field}”, list those of all sites, or press “Fill these in from my file”.`;
  if (draft.cox && draft.covariates.length === 0) return 'Add at least one covariate.';
  if (byRows && !draft.cox && lines(draft.groupLevels).length === 0) return labels('Group labels');
  if (byRows && draft.stratified && lines(draft.strataLevels).length === 0)
    return labels('Stratum labels');
  return undefined;
}

/** The plan that a draft describes, still to be checked by `checkPlan`. */
export function toPlan(draft: Draft, split: Plan['split']): Plan {
  const { stratified = false } = draft;
  const byColumns = {
    split: 'columns',
    stratified,
    ...(draft.overlap && { match: 'overlap' as const, minMatches: toNumber(draft.minMatches) }),
    ...(draft.ignoreIdFormat && { ignoreIdFormat: true }),
  } as const;
  const strata = stratified && { strataLevels: lines(draft.strataLevels) };
  const unit = draft.timeUnit.trim() !== '' && { timeUnit: draft.timeUnit.trim() };
  if (draft.cox) {
    const covariates = draft.covariates.map(({ name, levels = [], reference }) =>
      reference === undefined ? name : { name, levels: [...new Set([reference, ...levels])] },
    );
    const model = {
      analysis: 'cox',
      ...unit,
      covariates,
      ties: draft.breslow ? 'breslow' : 'efron',
    } as const;
    return split === 'columns' ? { ...model, ...byColumns } : { ...model, split, ...strata };
  }
  const times = items(draft.times, /[\s,;]/).map(toNumber);
  const [minAtRisk, minEvents] = [draft.minAtRisk, draft.minEvents].map(toNumber);
  const extras = {
    ...(draft.band && { band: true }),
    ...(draft.atRisk && { atRisk: true }),
    ...(draft.medians && { medians: true }),
  };
  const release = {
    events: draft.events,
    ...((draft.events || draft.curves) && { minGroupSize: toNumber(draft.minGroupSize) }),
    ...(draft.curves && { curves: { times, minAtRisk, minEvents, ...extras } }),
  };
  const common = { ...unit, rho: toNumber(draft.rho), release };
  if (split === 'columns') return { ...byColumns, ...common };
  return {
    split,
    ...(draft.grid && { horizon: toNumber(draft.horizon), step: toNumber(draft.step) }),
    groupLevels: lines(draft.groupLevels),
    ...strata,
    ...common,
  };
}

/** A draft from which a plan can be changed. */
export function toDraft(plan: Plan): Draft {
  const common = {
    ...EMPTY_DRAFT,
    cox: plan.analysis === 'cox',
    timeUnit: plan.timeUnit ?? '',
    stratified: plan.split === 'columns' ? plan.stratified : plan.strataLevels !== undefined,
    ...(plan.split === 'columns' && {
      overlap: plan.match === 'overlap',
      minMatches: String(plan.minMatches ?? EMPTY_DRAFT.minMatches),
      ignoreIdFormat: plan.ignoreIdFormat === true,
    }),
    ...(plan.split === 'rows' && { strataLevels: plan.strataLevels?.join('\n') ?? '' }),
  };
  if (plan.analysis === 'cox') {
    const covariates = plan.covariates.map((each) =>
      typeof each === 'string'
        ? { name: each, numeric: true }
        : { ...each, numeric: false, reference: each.levels[0] },
    );
    return { ...common, covariates, breslow: plan.ties === 'breslow' };
  }
  const { events, curves, minGroupSize = safeLimits.minGroupSize } = plan.release;
  return {
    ...common,
    rho: String(plan.rho),
    events,
    minGroupSize: String(minGroupSize),
    ...(curves && {
      curves: true,
      times: curves.times.join(', '),
      minAtRisk: String(curves.minAtRisk),
      minEvents: String(curves.minEvents ?? safeLimits.minEvents),
      band: curves.band === true,
      atRisk: curves.atRisk === true,
      medians: curves.medians === true,
    }),
    ...(plan.split === 'rows' && {
      grid: plan.horizon !== undefined,
      horizon: String(plan.horizon ?? ''),
      step: String(plan.step ?? EMPTY_DRAFT.step),
      groupLevels: plan.groupLevels.join('\n'),
    }),
  };
}

/** A round number above a site's last time, which is one person's and must not be proposed. */
export function horizonAbove(time: number): number {
  if (time <= 0) return 1;
  const unit = 10 ** Math.floor(Math.log10(time));
  const round = [1.5, 2, 3, 5, 10].map((factor) => Number((factor * unit).toPrecision(2)));
  return round.find((horizon) => horizon > time) ?? 15 * unit;
}
