// The public side of a Cox regression: its model, and who holds which part of it.
import * as field from '../../codec/fields.js';
import { MAX_ROWS } from '../../cohort/cohort.js';
import { resolveMatching, type Matching } from '../../cohort/matching.js';
import { InputError, MismatchError } from '../../errors.js';
import { agree, failTogether } from '../../net/pool/agree.js';
import { listNames } from '../../net/pool/names.js';
import { checkAllOptions, checkOptions } from '../../options.js';
import type { Rounds } from '../../sharing/rounds.js';
import { checkThreshold } from '../../sharing/shamir.js';
import { checkLevels } from '../cohorts.js';
import { MAX_TERMS } from './bounds.js';
import type { Covariate, CoxOptions } from './types.js';

const ROLES = ['outcomes', 'features', 'records', 'helper'] as const;

/** A covariate, checked. A number has no levels. */
export interface Variable {
  readonly name: string;
  readonly levels?: readonly string[];
}

/** The public options, with their defaults. */
export interface Settings {
  readonly variables: readonly Variable[];
  readonly ties: 'efron' | 'breslow';
  readonly strataLevels: readonly string[] | undefined;
  readonly matching: Matching;
}

/** Who holds what. */
export type Holders =
  | { readonly sites: readonly string[] }
  | {
      /** The owner of the outcomes, and then those of features. */
      readonly owners: readonly string[];
      /** For each covariate. */
      readonly ownerOf: readonly string[];
    };

const invalid = (message: string): InputError => new InputError('invalid_option', message);

/** The names of a covariate's terms. */
export function termsOf({ name, levels }: Variable): string[] {
  return levels ? levels.slice(1).map((level) => `${name}=${level}`) : [name];
}

function checkCovariate(covariate: Covariate): Variable {
  const isName = typeof covariate === 'string';
  const { name, levels } = (isName ? { name: covariate } : Object(covariate)) as Partial<Variable>;
  if (typeof name !== 'string' || name === '') {
    throw invalid('Give each covariate as a name, or as { name, levels } for a factor.');
  }
  if (isName) return { name };
  checkOptions(covariate, ['name', 'levels']);
  try {
    return { name, levels: checkLevels('levels', levels, 2, MAX_TERMS + 1) };
  } catch {
    throw invalid(
      `The factor "${name}" must list 2 to ${MAX_TERMS + 1} different levels, the reference first.`,
    );
  }
}

/** Returns the covariates of a model after checking them. */
export function checkCovariates(covariates: readonly Covariate[]): Variable[] {
  const list: unknown = covariates;
  if (!Array.isArray(list) || covariates.length === 0) {
    throw invalid('A model needs "covariates": a list of one or more.');
  }
  const variables = covariates.map(checkCovariate);
  const terms = variables.flatMap(termsOf);
  if (terms.length > MAX_TERMS) {
    throw invalid(
      `The model has ${terms.length} terms, and the most is ${MAX_TERMS}. A factor has one for each level but the first. Leave out covariates, or merge levels.`,
    );
  }
  for (const names of [variables.map(({ name }) => name), terms]) {
    const twice = names.find((name, i) => names.indexOf(name) < i);
    if (twice !== undefined) throw invalid(`"${twice}" is in the model twice. Give it once.`);
  }
  return variables;
}

/** Checks the public options that do not depend on the parties, and fills in their defaults. */
export function resolveSettings(options: CoxOptions): Settings {
  checkAllOptions(options, [
    ...(['covariates', 'ties', 'records', 'strataLevels', 'outcomes', 'features'] as const),
    ...(['match', 'minMatches', 'ignoreIdFormat', 'threshold', 'signal', 'onProgress'] as const),
  ]);
  if (['to', 'receivers'].some((name) => Reflect.get(options, name) !== undefined)) {
    throw invalid(
      'Every party gets the result of a Cox regression. Leave out "to" and "receivers".',
    );
  }
  const { covariates, ties = 'efron', strataLevels, threshold = 1 } = options;
  if (!['efron', 'breslow'].includes(ties)) {
    throw invalid('The option "ties" must be "efron" or "breslow".');
  }
  checkThreshold(Infinity, threshold);
  return {
    variables: checkCovariates(covariates),
    ties,
    strataLevels: strataLevels && checkLevels('strataLevels', strataLevels, 1, MAX_ROWS),
    matching: resolveMatching(options),
  };
}

/** Which list this party gave. */
export function ownRole(options: CoxOptions): (typeof ROLES)[number] {
  const given = ROLES.filter((role) => role !== 'helper' && options[role] !== undefined);
  if (given.length < 2) return given.at(0) ?? 'helper';
  throw invalid(`One party gave both "${given[0]}" and "${given[1]}". Give only one.`);
}

/** What is wrong with a split by columns, if anything. */
function findGap(
  { variables, strataLevels }: Settings,
  features: readonly string[],
  holders: readonly (readonly string[])[],
): string | undefined {
  if (strataLevels)
    return 'Split by columns, strata are on the outcomes. Leave out "strataLevels".';
  for (const [c, { name }] of variables.entries()) {
    if (holders[c].length === 0) {
      return `No party holds the covariate "${name}". Check its spelling, or leave it out.`;
    }
    if (holders[c].length > 1) {
      return `${listNames(holders[c])} each hold the covariate "${name}". Only one may bring it.`;
    }
  }
  const idle = features.find((owner) => !holders.flat().includes(owner));
  return idle && `"${idle}" gave features, but holds none of the covariates. Make it a helper.`;
}

/** Collective. Checks that all parties' options fit together. `held` marks this one's covariates. */
export async function agreeOnModel(
  { pool, signal }: Rounds,
  settings: Settings & { readonly threshold: number },
  own: { role: (typeof ROLES)[number]; held: readonly boolean[] },
): Promise<Holders> {
  const { variables, ties, strataLevels, matching, threshold } = settings;
  await agree(pool, { covariates: variables, ties, strataLevels, ...matching, threshold });
  const schema = field.struct({
    role: [1, field.enumeration(ROLES)],
    held: [2, field.array(field.boolean(), { length: variables.length })],
  });
  for (const peer of pool.peers) pool.post(peer, own, { id: 'role' });
  const heard = await pool.recvAll({ id: 'role', schema, signal });
  const partOf = (party: string): typeof own => heard.get(party) ?? own;
  const [outcomes, features, sites] = ROLES.map((role) =>
    pool.parties.filter((party) => partOf(party).role === role),
  );
  const refuse = (message: string): Promise<never> =>
    failTogether(pool, new MismatchError('role_mismatch', message));
  const owners = [...outcomes, ...features];
  if (sites.length >= 2 && owners.length === 0) {
    if (matching.match === 'equal') return { sites };
    return refuse('Split by rows, there are no ids to match. Leave out "match".');
  }
  if (outcomes.length === 1 && features.length > 0 && sites.length === 0) {
    const holders = variables.map((_, c) => owners.filter((owner) => partOf(owner).held[c]));
    const gap = findGap(settings, features, holders);
    return gap === undefined ? { owners, ownerOf: holders.flat() } : refuse(gap);
  }
  const who = (names: string[]): string => (names.length > 0 ? listNames(names) : 'no one');
  return refuse(
    `The roles do not fit: outcomes come from ${who(outcomes)}, features from ${who(features)} and records from ${who(sites)}. Either two or more parties give records, or one gives outcomes and one or more give features.`,
  );
}
