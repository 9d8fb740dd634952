// The public side of a log-rank test: its options, and who plays which part.
import * as field from '../../codec/fields.js';
import { resolveMatching, type Matching } from '../../cohort/matching.js';
import { InputError, MismatchError } from '../../errors.js';
import { agree, failTogether } from '../../net/pool/agree.js';
import { listNames } from '../../net/pool/names.js';
import type { Pool } from '../../net/pool/pool.js';
import { checkOptions, flagOption } from '../../options.js';
import { checkKeyOptions } from '../../schemes/paillier-definition.js';
import { warnOnConsole } from '../../schemes/warnings.js';
import type { Rounds } from '../../sharing/rounds.js';
import { checkThreshold } from '../../sharing/shamir.js';
import type { CurvePlan } from '../curves/table.js';
import { resolveGrid, resolveLevels, type Grid, type Levels } from './grid.js';
import type { LogRankOptions, LogRankWarning, Release } from '../types.js';

const MAX_CURVE_TIMES = 50;
const MAX_COUNT = 2 ** 24;
/** What can be released with the curves. */
export const CURVE_EXTRAS = ['band', 'atRisk', 'medians'] as const;
const ROLES = ['outcomes', 'groups', 'records', 'helper'] as const;

/** What all parties have agreed on. */
export interface Study {
  readonly rho: number;
  readonly threshold: number;
  readonly verify: boolean;
  readonly releaseEvents: boolean;
  readonly minGroupSize: number;
  readonly curves: CurvePlan | undefined;
}

/** A study split by columns. */
export interface ColumnStudy extends Study, Matching {
  readonly outcomesOwner: string;
  readonly groupsOwner: string;
  readonly keyLength: number;
}

/** A study split by rows, with exact times. */
export interface ExactStudy extends Study {
  readonly sites: readonly string[];
  readonly levels: Levels;
}

/** A study split by rows, on a grid. */
export interface RowStudy extends Study {
  readonly sites: readonly string[];
  readonly grid: Grid;
}

const invalid = (message: string): InputError => new InputError('invalid_option', message);

function leastCount(what: string, option: string, value: number, least = 0): number {
  if (Number.isInteger(value) && value >= least && value <= MAX_COUNT) return value;
  throw invalid(
    `The least ${what} ("${option}") is ${String(value)}. Give a whole number from ${least} to ${MAX_COUNT}.`,
  );
}

/** A limit that is misspelled or in the wrong place would protect no one. */
function checkNames(options: LogRankOptions): void {
  const { release } = options;
  checkOptions(options, [
    ...(['outcomes', 'groups', 'key', 'verify', 'keyLength'] as const),
    ...(['match', 'minMatches', 'ignoreIdFormat'] as const),
    ...(['records', 'horizon', 'step', 'groupLevels', 'strataLevels'] as const),
    ...(['rho', 'release', 'threshold', 'signal', 'onProgress', 'onWarning'] as const),
  ]);
  checkOptions(release, ['events', 'minGroupSize', 'curves']);
  checkOptions(release?.curves, ['times', 'minAtRisk', 'minEvents', ...CURVE_EXTRAS]);
  const has = (places: unknown[], name: string): boolean =>
    places.some((place) => Reflect.get(Object(place) as object, name) !== undefined);
  if (has([options, release?.curves], 'minGroupSize')) {
    throw invalid('The option "minGroupSize" belongs in "release". Move it there.');
  }
  if (has([release, release?.curves], 'minMatches')) {
    throw invalid('The option "minMatches" belongs beside "match". Move it there.');
  }
  for (const name of ['minAtRisk', 'minEvents', ...CURVE_EXTRAS]) {
    if (!has([options, release], name)) continue;
    throw invalid(`The option "${name}" belongs in "release.curves". Move it there.`);
  }
  if (['to', 'receivers'].some((name) => has([options, release], name))) {
    throw invalid('Every party gets the result, helpers too. Leave out "to" and "receivers".');
  }
}

function resolveCurves(curves: Release['curves'], horizon = Infinity): CurvePlan | undefined {
  if (curves === undefined) return undefined;
  const { times, minAtRisk = 10, minEvents = 0 } = curves;
  const inOrder = (time: number, i: number): boolean =>
    Number.isFinite(time) && time >= 0 && time <= horizon && (i === 0 || time > times[i - 1]);
  const list: unknown = times;
  if (
    !Array.isArray(list) ||
    !times.length ||
    times.length > MAX_CURVE_TIMES ||
    !times.every(inOrder)
  ) {
    throw invalid(
      `The times of the curves must be 1 to ${MAX_CURVE_TIMES} increasing numbers, none negative or past the horizon.`,
    );
  }
  return {
    times: [...times],
    minAtRisk: leastCount('number at risk', 'minAtRisk', minAtRisk, 1),
    minEvents: leastCount('number of events between two times', 'minEvents', minEvents),
    band: flagOption('band', curves.band ?? false),
    atRisk: flagOption('atRisk', curves.atRisk ?? false),
    medians: flagOption('medians', curves.medians ?? false),
  };
}

function checkRho(rho: number, path: 'grid' | 'cohort' | 'table'): number {
  const within = (least: number, most: number): boolean =>
    Number.isFinite(rho) && rho >= least && rho <= most;
  const [isAllowed, remedy] = {
    grid: [within(0, 4) && Number.isInteger(rho), 'On a grid of times, give 0, 1, 2, 3 or 4'],
    cohort: [within(0, 4), 'With exact times, or for the overlap of two lists, give 0 to 4'],
    table: [within(-8, 64), 'Give a number from -8 to 64'],
  }[path];
  if (isAllowed) return rho;
  throw invalid(`The option "rho" is ${rho}. ${remedy}.`);
}

function resolveThreshold(pool: Pool, { key, threshold }: LogRankOptions): number {
  const most = checkThreshold(pool.size);
  const chosen = checkThreshold(pool.size, threshold ?? Math.min(key?.threshold ?? most, most));
  if (key && chosen > key.threshold) {
    throw invalid(`The threshold is ${chosen}, but the key's is ${key.threshold}. Lower it.`);
  }
  if (key && !pool.parties.every((name) => key.parties.includes(name))) {
    throw invalid('Every party must hold a share of the key. Make a key together, or give none.');
  }
  return chosen;
}

function ownRole(options: LogRankOptions): (typeof ROLES)[number] {
  const given = (['outcomes', 'groups', 'records'] as const).filter(
    (r) => options[r] !== undefined,
  );
  if (given.length < 2) return given.at(0) ?? 'helper';
  throw invalid(`One party gave both "${given[0]}" and "${given[1]}". Give each to its own party.`);
}

/** The public options that can be checked without knowing the parties, with their defaults. */
function resolveOptions(options: LogRankOptions): Omit<Study, 'threshold'> & {
  levels?: Levels;
  grid?: Grid;
  matching: Matching;
  keyLength: number;
} {
  checkNames(options);
  const { key, keyLength = key?.keyLength ?? 2048, release, threshold } = options;
  const { minGroupSize = 0 } = release ?? {};
  checkKeyOptions(keyLength, 0);
  checkThreshold(Infinity, threshold ?? 1);
  const matching = resolveMatching(options);
  const levels = resolveLevels(options);
  const grid = levels && resolveGrid(options, levels);
  const isJoined = matching.match === 'overlap';
  if (levels && isJoined) {
    throw invalid('The option "match" is for a split by columns. Split by rows, leave it out.');
  }
  return {
    levels,
    grid,
    matching,
    keyLength,
    rho: checkRho(options.rho ?? 0, grid ? 'grid' : levels || isJoined ? 'cohort' : 'table'),
    verify: flagOption('verify', options.verify ?? false),
    releaseEvents: release?.events === true,
    minGroupSize: leastCount('group size', 'minGroupSize', minGroupSize),
    curves: resolveCurves(release?.curves, grid?.horizon),
  };
}

/** Throws an `InputError` if a public option is misspelled or out of range. */
export function checkTestOptions(options: LogRankOptions): void {
  resolveOptions(options);
}

/** What a release may show about single people. A limit of 0 is taken as a choice. */
export function releaseWarnings(options: LogRankOptions): LogRankWarning[] {
  const { events, curves, minGroupSize } = options.release ?? {};
  const { rho = 0 } = options;
  const warnings: LogRankWarning[] = [];
  if ((events === true || curves) && minGroupSize === undefined) {
    warnings.push({
      code: 'no_min_group_size',
      message:
        'Figures are released per group, however small. Those of a very small group show what happened to its people. Set a least group size ("minGroupSize"), such as 10.',
    });
  }
  if (curves && curves.minEvents === undefined) {
    warnings.push({
      code: 'no_min_events',
      message:
        'The curves may drop by a single event between two times, which shows that person\'s group to whoever knows when it happened. Set a least number of events between two times ("minEvents"), such as 5.',
    });
  }
  if (events === true && rho !== 0 && options.groupLevels === undefined) {
    const risk =
      rho < 0
        ? "With a negative rho, late events weigh so much that it can read off those people's groups."
        : 'From them it may work out the groups of some people, above all in a small study.';
    warnings.push({
      code: 'weighted_events',
      message: `With rho ${rho}, each group's released events are a sum of weights that the party with the outcomes knows. ${risk} Use rho 0, or do not release the events.`,
    });
  }
  return warnings;
}

/** Collective. Checks this party's options, then that all parties' fit together. */
export async function agreeOnStudy(
  { pool, signal }: Rounds,
  options: LogRankOptions,
): Promise<ColumnStudy | RowStudy | ExactStudy> {
  const role = ownRole(options);
  const { key } = options;
  const { levels, grid, matching, keyLength, ...common } = resolveOptions(options);
  const study: Study = { ...common, threshold: resolveThreshold(pool, options) };
  if (study.verify) {
    if (!key) throw invalid('The option "verify" is for a joint key. Give "key", or leave it out.');
    key.checkVerifiable(pool.parties);
  }
  for (const warning of releaseWarnings(options)) {
    if (options.onWarning) options.onWarning(warning);
    else warnOnConsole(warning);
  }

  for (const peer of pool.peers) pool.post(peer, role, { id: 'role' });
  const [roles] = await Promise.all([
    pool.recvAll({ id: 'role', schema: field.enumeration(ROLES), signal }),
    agree(pool, {
      key: key?.id,
      verify: study.verify,
      horizon: grid?.horizon,
      step: grid?.step,
      groupLevels: levels?.groups,
      strataLevels: levels?.strata,
      rho: study.rho,
      'release.events': study.releaseEvents,
      'release.minGroupSize': study.minGroupSize,
      'release.curves': study.curves,
      threshold: study.threshold,
      ...(!levels && matching),
      keyLength: key || levels || matching.match === 'overlap' ? undefined : keyLength,
    }),
  ]);
  const [outcomes, groups, sites] = ROLES.map((wanted) =>
    pool.parties.filter((name) => (roles.get(name) ?? role) === wanted),
  );
  if (levels && sites.length >= 2 && outcomes.length + groups.length === 0) {
    return grid ? { ...study, sites, grid } : { ...study, sites, levels };
  }
  if (!levels && outcomes.length === 1 && groups.length === 1 && sites.length === 0) {
    const [[outcomesOwner], [groupsOwner]] = [outcomes, groups];
    return {
      ...study,
      outcomesOwner,
      groupsOwner,
      keyLength: key?.keyLength ?? keyLength,
      ...matching,
    };
  }
  const who = (names: string[]): string => (names.length > 0 ? listNames(names) : 'no one');
  const remedy = levels
    ? 'Split by rows, two or more parties give records, and the others nothing.'
    : 'Split by columns, one party gives outcomes, another groups, and the others nothing.';
  const message = `The roles do not fit: outcomes come from ${who(outcomes)}, groups from ${who(groups)} and records from ${who(sites)}. ${remedy}`;
  return failTogether(pool, new MismatchError('role_mismatch', message));
}
