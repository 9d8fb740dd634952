// Takes a party through a study by rule, for a face that has no buttons.
import { onAbort, throwIfAborted } from '../call.js';
import { AbortError, InputError, MismatchError, PeerError } from '../errors.js';
import type { Room } from '../net/room/options.js';
import { checkAllOptions } from '../options.js';
import { deferred } from '../wait.js';
import type { StudyData, StudyResult } from './analysis.js';
import { boardSplit, fitsBoard, type Board, type Proposal } from './board.js';
import { checkPart } from './data.js';
import { checkPlan, firstDifference, type Plan } from './plan.js';
import { checkRole, describeRole, type Role } from './roles.js';
import type { StudyState } from './state.js';
import type { Study } from './study.js';
import { listOf } from './words.js';

/** A script: what {@link runStudy} does at each choice. A question's `signal` fires if it lapses. */
export interface RunStudyOptions {
  role: Role;
  /** An owner's data for a plan. */
  data?: (plan: Plan) => StudyData | undefined | Promise<StudyData | undefined>;
  /** Whether all have this room's safety code. Without it no one is asked, so pin the others' keys. */
  confirm?: (room: Room, signal: AbortSignal) => boolean | Promise<boolean>;
  /** Proposes this plan, and accepts it and no other. Give this or `decide`. */
  plan?: Plan;
  /** Whether to accept another party's proposal. */
  decide?: (proposal: Proposal, signal: AbortSignal) => boolean | Promise<boolean>;
  /** Opens this party's saved share, which is used if all have one of the same key. */
  passphrase?: string;
  /** Stops following the script. Close the study too. */
  signal?: AbortSignal;
}

/** Milliseconds to wait, once a party has left, for the move that says why it did. */
const LAST_WORDS = 500;

/** Why no analysis can ever start, if all follow scripts and those do not fit. */
function deadlock(board: Board, plan: Plan | undefined): MismatchError | undefined {
  const { parties, roles, scripts } = board;
  if (parties.length === 0 || !parties.every((party) => scripts.get(party))) return undefined;
  const split = boardSplit(board);
  if (!split || (plan && !fitsBoard(board, plan))) {
    const cast = listOf([...roles].map(([name, role]) => `"${name}" ${describeRole(role)}`));
    const message = `The roles do not fit${split ? ' the plan' : ''}: ${cast}. Split by columns, one party brings outcomes and one brings groups or, for a Cox regression, one or more bring features. Split by rows, two or more are sites.`;
    return new MismatchError('role_mismatch', message);
  }
  if ([...scripts.values()].includes('proposes')) return undefined;
  return new MismatchError('no_plan', 'No party has a plan to propose. Give one of them a plan.');
}

/** One run of a script, up to one result. */
class Follower {
  readonly #study: Study;
  readonly #script: RunStudyOptions;
  readonly #before: StudyState;
  /** The moves that were made and may not have reached the board yet. */
  readonly #made = new Set<unknown>();
  /** The first proposal of another plan than the script's. */
  #rival: MismatchError | undefined;
  /** The number of the last proposal of the script's plan. */
  #ownProposal = 0;

  constructor(study: Study, script: RunStudyOptions) {
    this.#study = study;
    this.#script = script;
    this.#before = study.state;
  }

  async follow(): Promise<StudyResult> {
    const study = this.#study;
    for (let patient = true; ;) {
      throwIfAborted(this.#script.signal);
      const { state } = study;
      const result = state.results.at(this.#before.results.length);
      if (result) return result;
      const obstacle = this.#obstacle(state);
      if (obstacle) throw obstacle;
      if (state.ended && !state.run) {
        if (!patient || !state.room) throw this.#rival ?? state.ended;
        patient = false;
        await new Promise((resolve) => setTimeout(resolve, LAST_WORDS));
      } else {
        if (!state.run) await this.#move(state);
        throwIfAborted(this.#script.signal);
        if (study.state === state) await this.#until(() => true).fired;
      }
    }
  }

  #obstacle({ step, failure, ended }: StudyState): Error | undefined {
    const { board } = this.#study;
    // Another party that cancels a key, or mistypes its passphrase, gets to choose again.
    const again = step === 'key' && failure instanceof PeerError && !ended;
    if (failure && failure !== this.#before.failure && !again) return failure;
    const declinedBy = board.declined.get(this.#ownProposal);
    if (declinedBy !== undefined) {
      const message = `"${declinedBy}" declined the plan. Agree on one, and start again.`;
      return this.#rival ?? new MismatchError('plan_declined', message);
    }
    return deadlock(board, this.#script.plan);
  }

  /** Tells whether this is the first time for a move. */
  #first(move: unknown): boolean {
    return this.#made.size < this.#made.add(move).size;
  }

  async #move(state: StudyState): Promise<void> {
    const study = this.#study;
    const { role, plan, confirm, passphrase } = this.#script;
    const { room, step, savedKeyId, choseKey, proposal } = state;
    if (!room) return;
    if (!study.hasConfirmed) {
      const agreed = await this.#ask(
        (signal) => (confirm ? confirm(room, signal) : true),
        () => study.state.room !== room,
      );
      if (agreed === false) {
        throw new AbortError(
          'not_confirmed',
          'The safety code was not confirmed, so no data was used.',
        );
      }
      if (agreed === undefined) return;
    }
    if (this.#first(room)) {
      const script = plan ? 'proposes' : 'answers';
      const { roles, scripts } = study.board;
      if (roles.get(study.name) !== role || scripts.get(study.name) !== script) {
        study.announce({ type: 'role', role, script });
      }
      if (!study.hasConfirmed) study.confirm();
    }
    if (choseKey) {
      if (choseKey.includes(study.name) || !this.#first(study.board.votes)) return;
      study.chooseKey(savedKeyId === undefined ? undefined : { keyId: savedKeyId, passphrase });
    } else if (step === 'agree' && proposal) {
      if (this.#first(proposal.plan)) await this.#answer(proposal);
    } else if (step === 'agree' && plan && fitsBoard(study.board, plan)) {
      if (this.#first(study.board)) study.propose(plan);
    }
  }

  async #answer(proposal: Proposal): Promise<void> {
    const study = this.#study;
    const { plan, decide, data } = this.#script;
    const option = plan && firstDifference(plan, proposal.plan);
    if (option !== undefined) {
      const message = `"${proposal.by}" proposed another plan than this party's: they differ in "${option}". Use the same plan everywhere.`;
      this.#rival ??= new MismatchError('plan_mismatch', message);
    } else if (plan) this.#ownProposal = proposal.number;
    const lapsed = (): boolean => study.state.proposal?.plan !== proposal.plan;
    const agreed = decide
      ? await this.#ask((signal) => decide(proposal, signal), lapsed)
      : plan !== undefined && option === undefined;
    if (agreed) await study.accept(proposal, data);
    else if (agreed === false) study.decline(proposal);
  }

  /** An answer, or undefined if the question lapsed first. */
  async #ask(
    question: (signal: AbortSignal) => boolean | Promise<boolean>,
    lapsed: () => boolean,
  ): Promise<boolean | undefined> {
    const { signal, fired, stop } = this.#until(() => lapsed() || Boolean(this.#study.state.ended));
    try {
      // Only `true` is consent, whatever a caller without types returns.
      const answer = (async () => ((await question(signal)) as unknown) === true)();
      return await Promise.race([fired, answer]);
    } finally {
      stop();
    }
  }

  /** Watches for the next change after which `condition` holds, or for the script's signal. */
  #until(condition: () => boolean): {
    signal: AbortSignal;
    fired: Promise<undefined>;
    stop: () => void;
  } {
    const controller = new AbortController();
    const { promise: fired, resolve } = deferred<undefined>();
    const stop = (): void => {
      unsubscribe();
      unwatch();
      resolve(undefined);
      controller.abort();
    };
    const unsubscribe = this.#study.onChange(() => {
      if (condition()) stop();
    });
    const unwatch = onAbort(this.#script.signal, stop);
    return { signal: controller.signal, fired, stop };
  }
}

/**
 * Makes every move of a study, from joining if it has not, until it has one more result. The room
 * stays open, so that it can be called again. Rejects if a step fails, the room ends or the script's
 * plan is declined.
 */
export async function runStudy(study: Study, script: RunStudyOptions): Promise<StudyResult> {
  checkAllOptions(script, ['role', 'data', 'confirm', 'plan', 'decide', 'passphrase', 'signal']);
  if ((script.plan === undefined) === (script.decide === undefined)) {
    throw new InputError('invalid_option', 'Give either "plan" or "decide", to say what may run.');
  }
  for (const name of ['confirm', 'decide'] as const) {
    if (['undefined', 'function'].includes(typeof script[name])) continue;
    const message = `The option "${name}" must be a function that returns true to agree.`;
    throw new InputError('invalid_option', message);
  }
  const role = checkRole(script.role);
  const plan = script.plan === undefined ? undefined : checkPlan(script.plan);
  if (plan) checkPart(role, plan);
  if (role !== 'helper' && typeof script.data !== 'function') {
    const message = `In the role "${role}", the option "data" must be a function that returns this party's data.`;
    throw new InputError('invalid_option', message);
  }
  throwIfAborted(script.signal);
  if (!study.hasBegun) void study.join();
  return new Follower(study, { ...script, plan }).follow();
}
