// What a face of a study is shown.
import type { Progress } from '../call.js';
import type { TacitError } from '../errors.js';
import type { DistributedPaillier } from '../keygen/distributed-paillier.js';
import type { LinkStatus, Member, Room } from '../net/room/options.js';
import type { StudyResult } from './analysis.js';
import { boardSplit, commonKey, type Board, type Proposal } from './board.js';
import type { Plan } from './plan.js';
import type { Role, Split } from './roles.js';

/** A protocol under way. */
export interface Run {
  /** With its stage in plain words, as `label`. */
  readonly progress: Progress & { readonly label: string };
  /** Of an analysis. Absent while the key is made or loaded. */
  readonly plan?: Plan;
  /** Each owner's commitment, in hexadecimal, once they are made. */
  readonly commitments?: ReadonlyMap<string, string>;
}

/** One party's view of a study. Each change makes a new one. */
export interface StudyState {
  /** After an analysis it is `agree` again. */
  readonly step: 'connect' | 'key' | 'agree' | 'run';
  /** Who has arrived. Empty until the relay has answered. */
  readonly present: readonly Member[];
  /** Once all are connected. It has the safety code. */
  readonly room?: Room;
  /** Which way the link to each peer goes, once all are connected. */
  readonly links: ReadonlyMap<string, LinkStatus>;
  /** The peers that have fallen silent. The study waits for them, and then goes on where it was. */
  readonly reconnecting: readonly string[];
  /** What is wrong with the relay, while something is. It is tried again until it is back. */
  readonly relayProblem?: TacitError;
  /** The peers that have left or been cut off. */
  readonly lost: readonly string[];
  /** Who has compared the safety code. */
  readonly confirmed: readonly string[];
  /** The id of a key of which every party has saved its share. */
  readonly savedKeyId?: string;
  /** Who has chosen a key, while there is a choice to make. Absent when there is none. */
  readonly choseKey?: readonly string[];
  readonly key?: DistributedPaillier;
  /** Of those who have chosen one. */
  readonly roles: ReadonlyMap<string, Role>;
  /** The split that the roles make, once they fit together. */
  readonly split?: Split;
  /** The plan that awaits answers. */
  readonly proposal?: Proposal;
  /** Whether this party has accepted that proposal. */
  readonly accepted: boolean;
  /** The plan last proposed, from which to draft the next. */
  readonly lastPlan?: Plan;
  /** Who declined it, if anyone did. */
  readonly declinedBy?: string;
  readonly run?: Run;
  /** The oldest first. They outlive the room. */
  readonly results: readonly StudyResult[];
  /** What the user should know though nothing failed, such as who sent a wrong part of a decryption. */
  readonly warnings: readonly {
    readonly code: string;
    readonly message: string;
    readonly party?: string;
  }[];
  /** Why the last step failed. The room is still there. */
  readonly failure?: Error;
  /** Why the room is gone, or was never joined. `join` starts again. */
  readonly ended?: Error;
}

/** What a party holds, from which the rest of its state follows. */
export interface OwnState extends Pick<
  StudyState,
  | 'present'
  | 'room'
  | 'lost'
  | 'key'
  | 'run'
  | 'results'
  | 'warnings'
  | 'failure'
  | 'ended'
  | 'relayProblem'
> {
  readonly board: Board;
  readonly links?: StudyState['links'];
  /** The number of the proposal that this party has accepted. */
  readonly accepted?: number;
}

function stepOf({ room, board, key, run }: OwnState): StudyState['step'] {
  if (run?.commitments) return 'run';
  if (!room || board.confirmed.size < room.size) return 'connect';
  return key && board.keyed ? 'agree' : 'key';
}

export function viewOf(own: OwnState): StudyState {
  const { board, accepted, links = new Map<string, LinkStatus>(), ...rest } = own;
  const { roles, proposal, lastPlan } = board;
  const step = stepOf(own);
  return {
    ...rest,
    step,
    links,
    reconnecting: [...links.values()].flatMap(({ peer, state }) =>
      state === 'down' ? [peer] : [],
    ),
    confirmed: [...board.confirmed.keys()],
    savedKeyId: commonKey(board),
    choseKey: step === 'key' && !board.keyed ? [...board.votes.keys()] : undefined,
    roles,
    split: boardSplit(board),
    proposal,
    accepted: accepted !== undefined,
    lastPlan,
    declinedBy: board.declined.get(board.proposals),
  };
}
