// What the parties have told each other between protocols. Every party applies the same actions in
// the same order, so all hold the same board and start each protocol from the same action.
import * as v from 'valibot';
import { InputError } from '../errors.js';
import { canRun, firstDifference, soundPlanSchema, type Plan } from './plan.js';
import { roleSchema, splitOf, type Role, type Split } from './roles.js';

/** A vote for this instead of a saved key's id. */
export const NEW_KEY = 'new';

export const keyIdSchema = v.pipe(v.string(), v.maxLength(64));
/** What a party that follows a script will do. Its role will not change. */
const scriptSchema = v.picklist(['proposes', 'answers']);
export const actionSchema = v.variant('type', [
  v.strictObject({ type: v.literal('confirm'), saved: v.array(keyIdSchema) }),
  v.strictObject({ type: v.literal('vote'), key: keyIdSchema }),
  v.strictObject({ type: v.literal('no-key') }),
  v.strictObject({ type: v.literal('role'), role: roleSchema, script: v.optional(scriptSchema) }),
  v.strictObject({ type: v.literal('propose'), plan: soundPlanSchema }),
  v.strictObject({ type: v.picklist(['accept', 'decline']), number: v.number() }),
]);
export type Action = v.InferOutput<typeof actionSchema>;

/** A plan that one party has put to all. */
export interface Proposal {
  /** Counts the proposals of this room from 1. */
  readonly number: number;
  readonly by: string;
  readonly plan: Plan;
  readonly roles: ReadonlyMap<string, Role>;
  /** Who has accepted it so far. */
  readonly accepted: ReadonlySet<string>;
}

export interface Board {
  readonly parties: readonly string[];
  /** Who has compared the safety code, with the ids of the keys that each has saved. */
  readonly confirmed: ReadonlyMap<string, readonly string[]>;
  readonly votes: ReadonlyMap<string, string>;
  /** Whether a key was started, and no party has since said that it failed. */
  readonly keyed: boolean;
  readonly roles: ReadonlyMap<string, Role>;
  readonly scripts: ReadonlyMap<string, v.InferOutput<typeof scriptSchema> | undefined>;
  readonly proposal?: Proposal;
  readonly proposals: number;
  /** The plan last proposed, from which to draft the next. */
  readonly lastPlan?: Plan;
  /** Who declined which proposal, by its number. */
  readonly declined: ReadonlyMap<number, string>;
}

/** The board after an action, and the protocol that all now start, if any. */
export interface Turn {
  readonly board: Board;
  readonly key?: string;
  readonly analysis?: Proposal;
}

export const emptyBoard = (parties: readonly string[]): Board => ({
  parties,
  confirmed: new Map(),
  votes: new Map(),
  keyed: false,
  roles: new Map(),
  scripts: new Map(),
  proposals: 0,
  declined: new Map(),
});

/** The id of a key that every party has saved. */
export function commonKey({ parties, confirmed }: Board): string | undefined {
  const [ids = []] = confirmed.values();
  return ids.find((id) => parties.every((party) => confirmed.get(party)?.includes(id)));
}

const castOf = ({ parties, roles }: Board): (Role | undefined)[] =>
  parties.map((party) => roles.get(party));

export const boardSplit = (board: Board): Split | undefined => splitOf(castOf(board));

/** Whether the parties' roles are those that a plan needs. */
export const fitsBoard = (board: Board, plan: Plan): boolean => canRun(castOf(board), plan);

/** The open proposal, if it is the very one that a user saw: its number alone comes again in a new room. */
export function stillOpen({ proposal }: Board, seen: Proposal): Proposal | undefined {
  const { number, plan, roles } = Object(seen) as Partial<Proposal>;
  if (!plan || !(roles instanceof Map)) {
    throw new InputError('invalid_option', 'Give the whole proposal, as "state.proposal" has it.');
  }
  if (!proposal || proposal.number !== number) return undefined;
  const sameRoles = [...proposal.roles].every(([party, role]) => roles.get(party) === role);
  return sameRoles && firstDifference(proposal.plan, plan) === undefined ? proposal : undefined;
}

function answer(board: Board, party: string, accepts: boolean, number: number): Turn {
  const { proposal } = board;
  if (proposal?.number !== number) return { board };
  if (!accepts) {
    const declined = new Map(board.declined).set(number, party);
    return { board: { ...board, proposal: undefined, declined } };
  }
  const next = { ...proposal, accepted: new Set(proposal.accepted).add(party) };
  if (next.accepted.size < board.parties.length) return { board: { ...board, proposal: next } };
  return { board: { ...board, proposal: undefined }, analysis: next };
}

/** Applies one party's action. One that others' actions have overtaken changes nothing. */
export function apply(board: Board, party: string, action: Action): Turn {
  const size = board.parties.length;
  switch (action.type) {
    case 'confirm': {
      if (board.confirmed.has(party)) return { board };
      const next = { ...board, confirmed: new Map(board.confirmed).set(party, action.saved) };
      if (next.confirmed.size < size || commonKey(next)) return { board: next };
      return { board: { ...next, keyed: true }, key: NEW_KEY };
    }
    case 'vote': {
      if (board.keyed) return { board };
      const votes = new Map(board.votes).set(party, action.key);
      if (votes.size < size) return { board: { ...board, votes } };
      const key = new Set(votes.values()).size === 1 ? action.key : NEW_KEY;
      return { board: { ...board, votes: new Map(), keyed: true }, key };
    }
    case 'no-key':
      // An acceptance that outlived its key could start an analysis at a party that has none yet.
      return { board: { ...board, keyed: false, proposal: undefined } };
    case 'role': {
      const roles = new Map(board.roles).set(party, action.role);
      const scripts = new Map(board.scripts).set(party, action.script);
      return { board: { ...board, roles, scripts, proposal: undefined } };
    }
    case 'propose': {
      const { plan } = action;
      // A plan must not be replaced just as someone reaches for the button that accepts it.
      if (board.proposal || !fitsBoard(board, plan)) return { board };
      const number = board.proposals + 1;
      const proposal = { number, by: party, plan, roles: board.roles, accepted: new Set<string>() };
      return { board: { ...board, proposal, proposals: number, lastPlan: plan } };
    }
    default:
      return answer(board, party, action.type === 'accept', action.number);
  }
}
