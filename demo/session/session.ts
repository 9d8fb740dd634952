// What the page adds to a study: this tab's file, what its user is looking at, and plain words.
import {
  Study,
  type Proposal,
  type Role,
  type StudyData,
  type StudyOptions,
  type StudyResult,
  type StudyState,
} from 'tacit-mpc/study';
import { Dataset } from '../data/dataset.js';
import type { OwnCurve } from '../data/reading.js';
import { explain } from '../failure.js';
import { Store } from '../store.js';
import { savedKeysOf, type SavedKey } from '../stored/saved-keys.js';
import { timed, type Timed } from './estimate.js';

/** A finished analysis. */
export interface Outcome extends StudyResult {
  /** From this party's own rows alone. */
  readonly ownCurves: readonly OwnCurve[];
}

export interface SessionState extends Omit<StudyState, 'failure' | 'ended' | 'relayProblem'> {
  /** The keys that this browser has saved for this party and these peers. */
  readonly saved: readonly SavedKey[];
  /** Of the protocol under way. */
  readonly progress?: Timed;
  /** The newest first. */
  readonly outcomes: readonly Outcome[];
  /** Whether the newest outcome is what the user is looking at. */
  readonly finished: boolean;
  readonly failure?: string;
  readonly ended?: string;
  readonly relayProblem?: string;
}

/** The step that a party is at, from 1 to 4. */
export const stepOf = ({ step, finished }: SessionState): number =>
  finished ? 4 : { connect: 1, key: 2, agree: 3, run: 4 }[step];

const inWords = ({ failure, ended, relayProblem, ...state }: StudyState) => ({
  room: undefined,
  key: undefined,
  run: undefined,
  ...state,
  failure: failure && explain(failure),
  ended: ended && explain(ended),
  relayProblem: relayProblem && explain(relayProblem),
});

export class Session extends Store<SessionState> {
  readonly dataset = new Dataset();
  readonly study: Study;
  readonly name: string;
  readonly size: number;
  #ownCurves: readonly OwnCurve[] = [];

  constructor(
    readonly invite: string,
    name: string,
    readonly options: Omit<StudyOptions, 'name'>,
  ) {
    const study = new Study(invite, {
      name,
      savedShares: async (room) => {
        this.update({ saved: await savedKeysOf(room) });
        return this.state.saved;
      },
      ...options,
    });
    super({ ...inWords(study.state), saved: [], outcomes: [], finished: false });
    [this.study, this.name, this.size] = [study, name, study.size];
    study.onChange(() => {
      this.#follow(study.state);
    });
  }

  /** Leaves for good, and forgets the file. */
  close(): void {
    void this.study.close();
    this.dataset.close();
  }

  chooseRole(role: Role): void {
    this.dataset.setRole(role);
    this.study.chooseRole(role);
  }

  accept(proposal: Proposal): void {
    void this.study.accept(proposal, this.data);
  }

  /** The file's records, for the plan that is proposed. */
  readonly data = async (): Promise<StudyData> => {
    const { curves, ...data } = await this.dataset.input();
    this.#ownCurves = curves;
    return data;
  };

  /** The parties that are not among these. */
  others(names: readonly string[]): string[] {
    return this.state.room?.parties.filter((name) => !names.includes(name)) ?? [];
  }

  /** Goes back to step 3, with the same key. */
  analyseAgain(): void {
    this.update({ finished: false });
  }

  #follow(state: StudyState): void {
    const { run, room, results, proposal } = state;
    const before = this.state;
    const fresh = results.slice(before.outcomes.length).map((result) => ({
      ...result,
      ownCurves: result.receipt.owner ? this.#ownCurves : [],
    }));
    const moved = run && run.progress !== before.run?.progress;
    this.dataset.setPlan(proposal?.plan);
    this.update({
      ...inWords(state),
      progress:
        run && (moved ? timed(before.progress, run.progress, performance.now()) : before.progress),
      outcomes: [...fresh, ...before.outcomes],
      finished: fresh.length > 0 || (before.finished && room !== undefined && !run),
    });
  }
}
