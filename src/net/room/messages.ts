// What parties say to each other while they meet. The envelope, and a hello's fields from `type` to
// `seen`, are the same in every version, so that a difference in version can be reported.
import { isList } from '../pool/addresses.js';
import { isPartyName, MAX_PARTIES } from '../pool/names.js';

/** The version of everything that parties exchange. Parties of different versions do not meet. */
export const PROTOCOL_VERSION = 2;
/** The most sessions that a hello lists, and the most signals that set up one link. */
export const MAX_LISTED = 128;

/** The way that a link goes: `direct` by WebRTC or a caller's transport, or through the `relay`. */
export type Route = 'direct' | 'relay';
export const ROUTES: readonly Route[] = ['direct', 'relay'];

/** A proposal of who is in the room. */
export interface Roster {
  /** Differs between the proposals of one leader. */
  readonly turn: number;
  /** Sessions, the leader's first. */
  readonly members: readonly string[];
  /** Their names, in the same order. */
  readonly names: readonly string[];
  /** Set once every member has accepted it. */
  readonly locked: boolean;
}

/** A party's whole state. A later one replaces an earlier, so that losing one does no harm. */
export interface Hello {
  readonly type: 'hello';
  readonly version: number;
  readonly count: number;
  readonly name: string;
  /** Always 0. A party of version 1 would pass over a hello without it. */
  readonly since: number;
  /** The sessions that it has heard. Finding its own here shows a party that this is no replay. */
  readonly seen: readonly string[];
  /** Milliseconds since it began to join. */
  readonly waited: number;
  /** Its place in the queue for the seats: see `Presence.place`. */
  readonly place: number;
  /** The ways that its links may go. */
  readonly routes: readonly Route[];
  readonly roster?: Roster;
}

/** All that one end has signalled so far for one attempt at a link. */
export interface Dial {
  readonly type: 'dial';
  readonly to: string;
  readonly attempt: number;
  readonly route: Route;
  readonly signals: readonly string[];
  /** Asks the initiator for a new attempt. */
  readonly failed: boolean;
}

/** A party, and the version of the protocol that it speaks. */
export type Speaker = Pick<Hello, 'name' | 'version'>;

/** A session's last message. */
export interface Leave {
  readonly type: 'leave';
  /** The session whose identity it would not accept. */
  readonly refused?: string;
  /** Set if it gave up because a link could not be made. */
  readonly failed?: boolean;
  /** The party of another version over which it gave up. That one may have gone unheard by others. */
  readonly foreign?: Speaker;
}

export type RoomMessage = Hello | Dial | Leave;

const isCount = (value: unknown): value is number => Number.isSafeInteger(value);
const isText = (value: unknown): value is string => typeof value === 'string';
const isSession = (value: unknown): value is string => isText(value) && value.length === 32;
const isListOf = <T>(value: unknown, max: number, is: (item: unknown) => item is T): value is T[] =>
  isList(value) && value.length <= max && value.every(is);

function parseRoster(value: unknown): Roster | undefined {
  const { turn, members, names, locked } = Object(value) as Record<string, unknown>;
  const listed =
    isListOf(members, MAX_PARTIES, isSession) && isListOf(names, MAX_PARTIES, isPartyName);
  return listed && isCount(turn) ? { turn, members, names, locked: locked === true } : undefined;
}

function parseSpeaker(value: unknown): Speaker | undefined {
  const { name, version } = Object(value) as Record<string, unknown>;
  return isPartyName(name) && isCount(version) ? { name, version } : undefined;
}

/** A message with only its known fields, or undefined if it is malformed. */
export function parseMessage(value: unknown): RoomMessage | undefined {
  const fields = Object(value) as Record<string, unknown>;
  const { type, version, count, name, since, seen, to, attempt, signals, refused } = fields;
  const failed = fields.failed === true;
  if (type === 'hello' && isCount(version) && isCount(count) && isCount(since)) {
    if (!isPartyName(name) || !isListOf(seen, MAX_LISTED, isSession)) return undefined;
    const [waited, place] = [fields.waited, fields.place].map((it) => (isCount(it) ? it : 0));
    const routes = ROUTES.filter((route) => isList(fields.routes) && fields.routes.includes(route));
    const roster = parseRoster(fields.roster);
    return { type, version, count, name, since, seen, waited, place, routes, roster };
  }
  if (
    type === 'dial' &&
    isSession(to) &&
    isCount(attempt) &&
    isListOf(signals, MAX_LISTED, isText)
  ) {
    const route = fields.route === 'relay' ? 'relay' : 'direct';
    return { type, to, attempt, route, signals, failed };
  }
  if (type !== 'leave') return undefined;
  const foreign = parseSpeaker(fields.foreign);
  return { type, failed, refused: isSession(refused) ? refused : undefined, foreign };
}
