// Agreeing on a roster is a two-phase commit. The most senior party proposes one, each party holds
// one proposal at a time, and the leader locks it when all its members hold it. Only the leader
// may withdraw a proposal, and of two that share a member, the junior leader's is withdrawn.
import { MismatchError, PeerError, TacitError } from '../../errors.js';
import { listNames, nameKey } from '../pool/names.js';
import { PROTOCOL_VERSION, type Roster, type Speaker } from './messages.js';
import { bySeniority, type Candidate, type Visitor } from './presence.js';

/** What one party wants of a room. */
export interface Terms {
  readonly self: Candidate;
  readonly size: number;
  /** Public keys by name. These parties must be there, with these keys. */
  readonly pins: ReadonlyMap<string, string>;
}

/** Milliseconds after which parties that came together have found their places in the queue. */
const SETTLED = 3000;

const sameName = (a: Candidate, b: Candidate) => nameKey(a.name) === nameKey(b.name);
/** Whether two cannot both have a seat. */
const clash = (a: Candidate, b: Candidate) => a.publicKey === b.publicKey || sameName(a, b);

/** The candidates that clash with none who is kept before them. */
function distinct(candidates: readonly Candidate[]): Candidate[] {
  const kept: Candidate[] = [];
  for (const next of candidates) if (!kept.some((it) => clash(it, next))) kept.push(next);
  return kept;
}

const isSame = (a: Roster | undefined, b: Roster) =>
  a?.turn === b.turn && a.members.join() === b.members.join();

function duplicateName(name: string): TacitError {
  const message = `A party named "${name}" is already in the room. Choose another name.`;
  return new TacitError('duplicate_name', message);
}

function duplicateIdentity(name: string): TacitError {
  const message = `"${name}" is already in the room with this party's identity. Give each party its own.`;
  return new TacitError('duplicate_identity', message);
}

/** The error for a party that speaks another version of the protocol. */
export function versionMismatch({ name, version }: Speaker): MismatchError {
  const message = `"${name}" speaks version ${version} of Tacit's protocol, and this party version ${PROTOCOL_VERSION}. Use the same release everywhere.`;
  return new MismatchError('version_mismatch', message);
}

/** One party's side of agreeing on who is in the room. */
export class Seating {
  /** The proposal that this party holds. */
  roster: Roster | undefined;
  /** Its members, once it is locked. */
  members: Candidate[] | undefined;
  /** The session that a pin ruled out. */
  refused: string | undefined;
  /** The party that this one has itself heard speak another version. */
  foreign: Speaker | undefined;
  readonly #terms: Terms;
  #turns = 0;

  constructor(terms: Terms) {
    this.#terms = terms;
  }

  /** Those that would get the seats now, and any beyond: the most senior of each name and key. */
  queue(live: readonly Visitor[]): Candidate[] {
    return distinct([this.#terms.self, ...live].sort(bySeniority));
  }

  /** Takes the next step, given who is here. Throws if this party cannot or must not join. */
  update(live: readonly Visitor[]): void {
    if (this.members) return;
    const { self } = this.#terms;
    for (const visitor of live) {
      const { roster } = visitor.hello;
      this.#checkVersion(visitor.hello);
      if (roster?.locked && !roster.members.includes(self.session)) this.#refuseSelf(roster);
      this.#checkPin(visitor);
    }
    // Only a roster that this party once accepted can have been locked with it inside.
    const locked = live.find(({ hello }) => hello.roster?.locked)?.hello.roster;
    if (locked && this.#resolve(locked, live)) this.roster = locked;
    else if (this.roster && !this.#stands(this.roster, live)) this.roster = undefined;
    this.roster ??= this.#choose(live);

    const { roster } = this;
    const members = roster && this.#resolve(roster, live);
    if (!members) return;
    this.#checkSeats(members);
    const holders = live.filter(
      ({ session, hello }) => roster.members.includes(session) && isSame(hello.roster, roster),
    );
    if (roster.locked || (members[0] === self && holders.length === members.length - 1)) {
      this.roster = { ...roster, locked: true };
      this.members = members;
    }
  }

  /** A roster's members, if they are all here and fill the room under different names and keys. */
  #resolve({ members }: Roster, live: readonly Visitor[]): Candidate[] | undefined {
    const { self, size } = this.#terms;
    const found = members.flatMap((id) => [self, ...live].find((it) => it.session === id) ?? []);
    const complete = members.length === size && distinct(found).length === size;
    return complete && found.includes(self) ? found : undefined;
  }

  #stands(roster: Roster, live: readonly Visitor[]): boolean {
    const { self } = this.#terms;
    const find = (session: string | undefined) => live.find((it) => it.session === session);
    if (roster.members[0] !== self.session) {
      return isSame(find(roster.members[0])?.hello.roster, roster);
    }
    return roster.members.slice(1).every((session) => {
      const member = find(session);
      const rival = find(member?.hello.roster?.members[0]);
      return member && !(rival && bySeniority(rival, self) < 0);
    });
  }

  #choose(live: readonly Visitor[]): Roster | undefined {
    const { self, size } = this.#terms;
    const queue = this.queue(live);
    const rival = live.find((it) => queue.includes(it) && clash(it, self));
    // While places still move, each of two could find the other ahead, and both would leave.
    if (rival && (rival.elder || rival.hello.waited >= SETTLED)) {
      throw (sameName(rival, self) ? duplicateName : duplicateIdentity)(rival.name);
    }
    for (const { session, hello } of live) {
      const { roster } = hello;
      if (roster?.members[0] === session && this.#resolve(roster, live)) return roster;
    }
    if (queue[0] !== self || queue.length < size) return undefined;
    const seated = queue.slice(0, size);
    const members = seated.map(({ session }) => session);
    return { turn: ++this.#turns, members, names: seated.map(({ name }) => name), locked: false };
  }

  #refuseSelf({ names }: Roster): never {
    const { self, size } = this.#terms;
    const taken = names.find((name) => nameKey(name) === nameKey(self.name));
    if (taken !== undefined) throw duplicateName(taken);
    throw new TacitError(
      'room_full',
      `The room's ${size} seats are taken by ${listNames([...names].sort())}. If one of them should not be there, make a new invite.`,
    );
  }

  #checkVersion({ name, version }: Speaker): void {
    if (version === PROTOCOL_VERSION) return;
    this.foreign = { name, version };
    throw versionMismatch(this.foreign);
  }

  #checkPin({ name, publicKey, session }: Visitor): void {
    const pinned = this.#terms.pins.get(name);
    if (pinned === undefined || pinned === publicKey) return;
    this.refused = session;
    throw new PeerError(
      'wrong_identity',
      name,
      `"${name}" joined with the key ${publicKey}, not the pinned ${pinned}. It may be an impostor: check with that party another way.`,
    );
  }

  /** Without this, an impostor could dodge a pin by using another name. */
  #checkSeats(members: readonly Candidate[]): void {
    const { self, pins } = this.#terms;
    const absent = [...pins.keys()].filter((name) => !members.some((it) => it.name === name));
    const strangers = members.filter((it) => it !== self && !pins.has(it.name));
    const stranger = strangers.at(-1);
    if (absent.length === 0 || !stranger) return;
    this.refused = stranger.session;
    throw new PeerError(
      'unexpected_party',
      stranger.name,
      `The room filled with ${listNames(strangers.map((it) => it.name))} and without the pinned ${listNames(absent)}. Check the names, or make a new invite.`,
    );
  }
}
