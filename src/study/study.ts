// One party's way through a study. It knows nothing of the face that shows it.
import { onAbort, throwIfAborted, type CallOptions, type Progress } from '../call.js';
import { InputError } from '../errors.js';
import { closedError } from '../net/pool/scope.js';
import { inspectInvite } from '../net/room/invite.js';
import { checkJoinOptions, type JoinOptions, type Room } from '../net/room/options.js';
import { checkOptions, requireObject } from '../options.js';
import { joinRoom } from '../schemes/rooms.js';
import { ignore } from '../wait.js';
import { analyse, checkData, type StudyData } from './analysis.js';
import {
  apply,
  emptyBoard,
  fitsBoard,
  NEW_KEY,
  stillOpen,
  type Action,
  type Board,
  type Proposal,
} from './board.js';
import { checkSaved, obtainKey, type SavedShare } from './key.js';
import { leaveRoom, withPatience } from './patience.js';
import { checkPlan, type Plan } from './plan.js';
import { comparePurposes } from './purpose.js';
import { checkRole, type Role } from './roles.js';
import { sequence } from './sequencer.js';
import { describeStage } from './stages.js';
import { viewOf, type OwnState, type Run, type StudyState } from './state.js';

/** Options of a {@link Study}: those of `joinRoom`, with more patient defaults. `signal` closes it. */
export interface StudyOptions extends JoinOptions {
  /** The shares that this party has kept of keys that it made with this room's parties. */
  savedShares?: (room: Room) => readonly SavedShare[] | Promise<readonly SavedShare[]>;
}

/** What lasts as long as one stay in the room. */
interface Stay {
  readonly controller: AbortController;
  submit?: (action: Action) => void;
  saved: readonly SavedShare[];
  passphrase?: string;
  /** What the user did here. Records enter a protocol only by this, whatever the board says. */
  confirmed?: true;
  consent?: { readonly number: number; readonly data: StudyData | undefined };
  running?: AbortController;
}

const newStay = (): Stay => ({ controller: new AbortController(), saved: [] });
const toError = (error: unknown): Error =>
  error instanceof Error ? error : new Error(String(error));

/**
 * One party in a study. A face shows its `state`, and calls a method for each thing that its user
 * decides. A call that others' moves have overtaken changes nothing.
 */
export class Study {
  /** This party's name. */
  readonly name: string;
  /** The number of parties. */
  readonly size: number;
  readonly #invite: string;
  readonly #options: StudyOptions;
  readonly #listeners = new Set<() => void>();
  #own: OwnState = { board: emptyBoard([]), present: [], lost: [], results: [], warnings: [] };
  #state = viewOf(this.#own);
  #stay = newStay();
  #begun = false;
  #role: Extract<Action, { type: 'role' }> | undefined;

  constructor(invite: string, options: StudyOptions) {
    requireObject(options, 'Give at least { name }.');
    checkOptions(options, ['name', 'savedShares']);
    checkJoinOptions(options);
    this.size = inspectInvite(invite).size;
    if (this.size < 3) {
      const message =
        'The invite is for two parties, and a study needs three. Make one with a seat for a helper.';
      throw new InputError('invalid_option', message);
    }
    this.name = options.name;
    this.#invite = invite;
    this.#options = options;
  }

  get state(): StudyState {
    return this.#state;
  }

  /** @internal */
  get board(): Board {
    return this.#own.board;
  }

  /** @internal */
  get hasConfirmed(): boolean {
    return this.#stay.confirmed === true;
  }

  /**
   * Whether `join` or `close` has been called.
   * @internal
   */
  get hasBegun(): boolean {
    return this.#begun;
  }

  /** Calls `listener` after each change of `state`, until the returned function is called. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Joins the room, or joins it anew with the same role. A failure becomes `state.ended`. */
  async join(): Promise<void> {
    this.#leave({ deliver: false }).catch(ignore);
    const stay = (this.#stay = newStay());
    const { signal } = stay.controller;
    const { savedShares, ...options } = this.#options;
    // The room stays open: if this party left too, the others might blame it for the loss.
    const end = (error: unknown): void => {
      if (!this.#own.ended) this.#update(stay, { ended: toError(error) });
    };
    const { results, warnings } = this.#own;
    this.#own = { board: emptyBoard([]), present: [], lost: [], results, warnings };
    this.#update(stay, {});
    const unwatch = onAbort(options.signal, (reason) => {
      end(reason);
      void this.close();
    });
    signal.addEventListener('abort', unwatch);
    try {
      throwIfAborted(options.signal);
      const room = await joinRoom(this.#invite, {
        ...withPatience(options),
        signal,
        onPresence: (present) => {
          this.#update(stay, { present });
          options.onPresence?.(present);
        },
        onRelayChange: (relayProblem) => {
          this.#update(stay, { relayProblem });
          options.onRelayChange?.(relayProblem);
        },
      });
      try {
        await comparePurposes(room, 'study').agreed;
        stay.saved = checkSaved((await savedShares?.(room)) ?? []);
        signal.throwIfAborted();
      } catch (error) {
        await leaveRoom(room, { deliver: false });
        throw error;
      }
      const onAction = (party: string, action: Action): void => {
        if (!signal.aborted) this.#apply(stay, room, party, action);
      };
      stay.submit = sequence(room, onAction, end);
      room.onPeerLost((error) => {
        this.#update(stay, { lost: [...this.#own.lost, error.party] });
        end(error);
      });
      room.onLinkChange(() => {
        this.#update(stay, { links: room.links() });
      });
      const board = emptyBoard(room.parties);
      this.#update(stay, { room, present: room.members, links: room.links(), board });
      if (this.#role) stay.submit(this.#role);
    } catch (error) {
      end(error);
    }
  }

  /** Leaves the room, after delivering what is pending. */
  async close(): Promise<void> {
    const { ended, run, results } = this.#own;
    this.#update(this.#stay, { ended: ended ?? closedError('study'), run: undefined });
    // A party that is cut off may still need this one's last messages for its result.
    await this.#leave({ deliver: !run && results.length > 0 });
  }

  /** Says that all parties have the same safety code. When all have, the key is made. */
  confirm(): void;
  confirm(agreed?: unknown): void {
    const stay = this.#stay;
    if (!this.#own.room || agreed === false) {
      const message = 'Call confirm() only when all have read the same "state.room.safetyCode".';
      throw new InputError('not_confirmed', message);
    }
    if (!stay.submit) return;
    stay.confirmed = true;
    stay.submit({ type: 'confirm', saved: stay.saved.map(({ keyId }) => keyId) });
  }

  /** Asks for a new key, or for `state.savedKeyId`, which is used if all ask for it. */
  chooseKey(saved?: { keyId: string; passphrase?: string }): void {
    this.#stay.passphrase = saved?.passphrase;
    this.#stay.submit?.({ type: 'vote', key: saved?.keyId ?? NEW_KEY });
  }

  /** Takes a role, at any time. A change of role withdraws any proposal. */
  chooseRole(role: Role): void {
    this.announce({ type: 'role', role: checkRole(role) });
  }

  /** @internal */
  announce(role: Extract<Action, { type: 'role' }>): void {
    this.#role = role;
    this.#stay.submit?.(role);
  }

  /** Proposes a plan. Throws what {@link checkPlan} throws, and if the roles, as they now are, cannot run it. */
  propose(plan: Plan): void {
    const checked = checkPlan(plan);
    const { board, room } = this.#own;
    // Its own last choice may still be on its way to the board, and will be there first.
    const ahead = this.#role ? apply(board, this.name, this.#role).board : board;
    if (room && !fitsBoard(ahead, checked)) {
      const message =
        "The parties' roles do not fit this plan. Wait until all have chosen, or change the plan.";
      throw new InputError('invalid_plan', message);
    }
    this.#stay.submit?.({ type: 'propose', plan: checked });
  }

  /**
   * Accepts a proposal, which runs when all have. An owner gives a function that loads its data;
   * if that fails, the error becomes `state.failure` and nothing is accepted.
   */
  async accept(
    proposal: Proposal,
    load?: (plan: Plan) => StudyData | undefined | Promise<StudyData | undefined>,
  ): Promise<void> {
    const stay = this.#stay;
    const { board, accepted, key } = this.#own;
    const current = stillOpen(board, proposal);
    const role = this.#role?.role;
    if (!current || !role || !key || !stay.confirmed || accepted === current.number) return;
    if (current.roles.get(this.name) !== role) return;
    const { number, plan } = current;
    this.#update(stay, { accepted: number, failure: undefined });
    try {
      const read = typeof load === 'function' ? load : undefined;
      const data = role === 'helper' ? undefined : checkData(plan, role, await read?.(plan));
      if (this.#own.accepted !== number) return;
      stay.consent = { number, data };
      stay.submit?.({ type: 'accept', number });
    } catch (error) {
      // A later proposal may have been accepted while this one's data was loading.
      const stale = this.#own.accepted !== undefined && this.#own.accepted !== number;
      if (!stale) this.#update(stay, { accepted: undefined, failure: toError(error) });
    }
  }

  /** Declines a proposal, also one that this party has accepted and others have not yet. */
  decline(proposal: Proposal): void {
    const stay = this.#stay;
    const number = stillOpen(this.#own.board, proposal)?.number;
    if (number === undefined) return;
    if (this.#own.accepted === number) {
      stay.consent = undefined;
      this.#update(stay, { accepted: undefined });
    }
    stay.submit?.({ type: 'decline', number });
  }

  /** Stops `state.run`, for every party. The room stays. */
  cancel(): void {
    this.#stay.running?.abort();
  }

  #update(stay: Stay, change: Partial<OwnState>): void {
    if (stay.controller.signal.aborted) return;
    this.#own = { ...this.#own, ...change };
    this.#state = viewOf(this.#own);
    for (const listener of [...this.#listeners]) listener();
  }

  async #leave(how: { deliver: boolean }): Promise<void> {
    const stay = this.#stay;
    this.#begun = true;
    stay.controller.abort();
    stay.running?.abort();
    stay.submit = stay.consent = undefined;
    if (this.#own.room) await leaveRoom(this.#own.room, how);
  }

  #apply(stay: Stay, room: Room, party: string, action: Action): void {
    const { board, key, analysis } = apply(this.#own.board, party, action);
    const { accepted } = this.#own;
    // Listeners must not see the moment between the board's turn and the run that it starts.
    this.#own = {
      ...this.#own,
      board,
      accepted: accepted === board.proposal?.number ? accepted : undefined,
    };
    if (key !== undefined) void this.#makeKey(stay, room, key);
    else if (analysis) void this.#analyse(stay, room, analysis);
    this.#update(stay, {});
  }

  /** Runs a protocol with progress and a way to cancel. Resolves to whether it succeeded. */
  async #run(
    stay: Stay,
    { stage, plan }: { stage: string; plan?: Plan },
    body: (
      call: Required<CallOptions>,
      show: (change: Partial<Run>) => void,
    ) => Promise<Partial<OwnState>>,
  ): Promise<boolean> {
    const controller = (stay.running = new AbortController());
    const labelled = (progress: Progress) => ({
      ...progress,
      label: describeStage(progress.stage),
    });
    const show = (change: Partial<Run>): void => {
      const { run } = this.#own;
      if (run && stay.running === controller) this.#update(stay, { run: { ...run, ...change } });
    };
    const onProgress = (progress: Progress): void => {
      show({ progress: labelled(progress) });
    };
    const progress = labelled({ stage, done: 0, total: 0 });
    this.#update(stay, { run: { progress, plan }, failure: undefined });
    const change = await body({ signal: controller.signal, onProgress }, show).catch(
      (error: unknown) => ({ failure: toError(error) }),
    );
    // The next protocol may have started, if the others finished this one first.
    const latest = stay.running === controller;
    if (latest) stay.running = undefined;
    this.#update(stay, { ...change, ...(latest && { run: undefined }) });
    return !('failure' in change);
  }

  async #makeKey(stay: Stay, room: Room, id: string): Promise<void> {
    const { passphrase } = stay;
    stay.passphrase = undefined;
    this.#own = { ...this.#own, key: undefined };
    const share = stay.saved.find(({ keyId }) => keyId === id)?.share ?? new Uint8Array();
    const saved = id === NEW_KEY ? undefined : { share, passphrase };
    const onWarning = (warning: StudyState['warnings'][number]): void => {
      const { warnings } = this.#own;
      if (warnings.some(({ message }) => message === warning.message)) return;
      this.#update(stay, { warnings: [...warnings, warning] });
    };
    const done = await this.#run(stay, { stage: saved ? 'load' : 'search' }, async (call) => ({
      key: await obtainKey(room, { ...call, saved, onWarning }),
    }));
    // Another party may have finished just before this one failed.
    if (!done) stay.submit?.({ type: 'no-key' });
  }

  async #analyse(stay: Stay, room: Room, proposal: Proposal): Promise<void> {
    const { key } = this.#own;
    const { consent } = stay;
    stay.consent = undefined;
    if (!key) return;
    const agreed = consent?.number === proposal.number;
    await this.#run(stay, { stage: 'commit', plan: proposal.plan }, async (call, show) => {
      // The user declined just as the last other party accepted.
      if (!agreed) this.cancel();
      const result = await analyse({
        ...call,
        room,
        key,
        proposal,
        data: agreed ? consent.data : undefined,
        onCommitted(commitments) {
          show({ commitments });
        },
      });
      return { results: [...this.#own.results, result] };
    });
  }
}
