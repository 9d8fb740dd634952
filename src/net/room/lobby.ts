import { MismatchError, PeerError, TimeoutError } from '../../errors.js';
import { listNames } from '../pool/names.js';
import { notify, Tasks } from '../../compute/tasks.js';
import { every } from '../link/ticker.js';
import { deferred, ignore } from '../../wait.js';
import { Envelopes, type Opened } from './envelope.js';
import {
  PROTOCOL_VERSION,
  type Dial,
  type Hello,
  type Leave,
  type RoomMessage,
  type Route,
} from './messages.js';
import type { Plan } from './options.js';
import { Presence, type Candidate } from './presence.js';
import { Seating, versionMismatch } from './seating.js';
import type { SignalingChannel } from './signaling.js';

/** Milliseconds between the hellos of a waiting party. */
const PERIOD = 2000;
/**
 * Milliseconds for which a party stays after it has met another version. Others of that version
 * notice only once it has answered them.
 */
const LAST_ANSWERS = 1000;
/** How many of the members' envelopes to recognise when they come again. */
const MAX_HANDLED = 4096;

type MemberListener = (member: Candidate, message: Dial | Leave) => void;

/** One party's dealings on a room's topic: announcing itself, and learning who else is there. */
export class Lobby {
  readonly envelopes: Envelopes;
  /** `running` only answers newcomers. `silent` ignores them, so that the invite can be reused. */
  mode: 'joining' | 'running' | 'silent' = 'joining';
  readonly #plan: Plan;
  readonly #self: Candidate;
  readonly #presence: Presence;
  readonly #seating: Seating;
  readonly #tasks = new Tasks();
  readonly #seated = deferred<Candidate[]>();
  /** A replay would change nothing, but a flood of them would cost a signature check each. */
  readonly #handled = new Set<string>();
  /** A member's first offer can come in the same turn as the locked roster. */
  readonly #early: Parameters<MemberListener>[] = [];
  #onMember: MemberListener = (...heard) => this.#early.push(heard);
  #channel: SignalingChannel | undefined;
  #stopTicking = ignore;
  #count = 0;
  #altered = 0;
  #announceDue = false;
  #announcedAt = 0;
  #shown = '';

  constructor(plan: Plan, routes: () => readonly Route[]) {
    const { name, invite, identity, pins } = plan;
    this.#plan = plan;
    this.envelopes = new Envelopes(invite, identity);
    const { session, publicKey } = this.envelopes;
    const presence = new Presence(session);
    this.#presence = presence;
    this.#self = {
      name,
      session,
      publicKey,
      get place() {
        return presence.place;
      },
      get routes() {
        return routes();
      },
    };
    this.#seating = new Seating({ self: this.#self, size: invite.size, pins });
  }

  /** Starts to announce this party. Resolves to the members when the roster is locked. */
  enter(channel: SignalingChannel): Promise<Candidate[]> {
    this.#channel = channel;
    this.#presence.arrive();
    this.#stopTicking = every(PERIOD / 2, () => {
      this.#update();
      this.#announceIfQuiet();
    });
    this.#update();
    this.#announceSoon();
    return this.#seated.promise;
  }

  /** Passes on the verified messages of the other members, once the roster is locked. */
  listen(onMember: MemberListener): void {
    this.#onMember = onMember;
    for (const heard of this.#early.splice(0)) onMember(...heard);
  }

  /** Makes up for what was missed while signaling was down. */
  resume(): void {
    if (this.mode === 'joining') this.#announceSoon();
  }

  /** Says goodbye and leaves the topic. */
  leave({ failed = false } = {}): void {
    // A party that this one gives up over may still need a hello to find the same fault.
    if (this.#announceDue) this.#announce();
    const { refused, foreign } = this.#seating;
    this.send({ type: 'leave', failed, refused, foreign });
    this.#stopTicking();
    const channel = this.#channel;
    this.#channel = undefined;
    channel?.close();
  }

  send(message: RoomMessage): void {
    try {
      this.#channel?.send(this.envelopes.seal(message));
    } catch {
      // Everything that matters is sent again.
      this.#plan.log('room', 'warning', 'A signaling message could not be sent.');
    }
  }

  /** Takes bytes from the topic, which anyone may have written. */
  readonly receive = (bytes: Uint8Array): void => {
    if (!this.#channel) return;
    const opened = this.envelopes.open(bytes);
    if (!opened) this.#noteAltered();
    else if (this.#matters(opened)) {
      if (opened.verify()) this.#handle(opened);
      else this.#noteAltered();
    }
  };

  /** Says who is here, and what else may explain why the room did not fill. */
  timeoutError(): Error {
    if (this.#seating.foreign) return versionMismatch(this.#seating.foreign);
    const { timeout, invite } = this.#plan;
    const present = this.#seating.queue(this.#presence.live()).map(({ name }) => name);
    const missing = Math.max(0, invite.size - present.length);
    const state = `After ${timeout} ms the room holds ${listNames(present.sort())}, and ${missing} of ${invite.size} parties ${missing === 1 ? 'is' : 'are'} missing.`;
    const replays = this.#presence.repeats + this.#presence.unanswered();
    if (this.#altered > 0) {
      const cause = `${this.#altered} signaling messages had been altered, and were refused`;
      return new TimeoutError('signaling_altered', `${state} ${cause}. Use another relay.`);
    }
    if (replays > 0) {
      const cause = `${replays} signaling messages were replays, or never followed up, and were refused`;
      return new TimeoutError('signaling_replayed', `${state} ${cause}. Use another relay.`);
    }
    const reach =
      invite.relay || this.#plan.options.signaling
        ? ''
        : ' An invite without a relay works only among the tabs of one browser.';
    const remedy = 'Check that all use the same invite, or raise "timeout".';
    return new TimeoutError('join_timeout', `${state} ${remedy}${reach}`);
  }

  #member(session: string): Candidate | undefined {
    return this.#seating.members?.find((member) => member.session === session);
  }

  #matters({ session, message, nonce }: Opened): boolean {
    if (session === this.#self.session || this.#handled.has(nonce)) return false;
    if (message.type === 'dial')
      return message.to === this.#self.session && !!this.#member(session);
    if (message.type === 'leave') return this.mode === 'joining' || !!this.#member(session);
    if (this.mode === 'silent' || (this.mode === 'running' && this.#member(session))) return false;
    return this.#presence.isNews(session, message);
  }

  #handle(opened: Opened): void {
    const { session, message } = opened;
    const member = this.#member(session);
    if (message.type === 'hello') this.#hear(opened, message);
    else if (member) {
      if (this.#handled.size === MAX_HANDLED) this.#handled.clear();
      this.#handled.add(opened.nonce);
      this.#onMember(member, message);
    } else if (message.type === 'leave') {
      const refuser = this.#presence.live().find((visitor) => visitor.session === session);
      if (refuser && message.refused === this.#self.session) {
        const text = `"${refuser.name}" has pinned keys that rule this party out. Check its name and its "identity".`;
        this.#seated.reject(new PeerError('identity_refused', refuser.name, text));
      }
      // This is not passed on, or parties that try again could keep the news going round.
      if (refuser && message.foreign && !this.#seating.foreign)
        this.#seated.reject(versionMismatch(message.foreign));
      this.#presence.leave(session);
      this.#update();
    }
  }

  #hear(opened: Opened, hello: Hello): void {
    if (this.#presence.hear(opened, hello)) this.#announceSoon();
    // A hidden tab's timers may stand still for a minute, so it also answers those who are awake.
    else if (performance.now() - this.#announcedAt >= PERIOD) this.#announceSoon();
    this.#update();
  }

  #update(): void {
    const seating = this.#seating;
    if (seating.members ?? seating.foreign) return;
    const live = this.#presence.live();
    const before = seating.roster;
    try {
      seating.update(live);
    } catch (error) {
      if (error instanceof MismatchError) setTimeout(this.#seated.reject, LAST_ANSWERS, error);
      else this.#seated.reject(error);
      return;
    }
    if (seating.roster !== before) this.#announceSoon();
    this.#show(seating.queue(live).slice(0, this.#plan.invite.size));
    this.#finishIfLocked();
  }

  #finishIfLocked(): void {
    const { members } = this.#seating;
    if (!members) return;
    this.#show(members);
    // Now, so that the others have locked before this party's first offer reaches them.
    this.#announce();
    this.#seated.resolve([...members].sort(byName));
  }

  #show(candidates: readonly Candidate[]): void {
    const { options, invite, log } = this.#plan;
    const present = [...candidates]
      .sort(byName)
      .map(({ name, publicKey }) => ({ name, publicKey }));
    const summary = JSON.stringify(present);
    if (summary === this.#shown) return;
    this.#shown = summary;
    log('room', 'info', `In the room: ${listNames(present.map(({ name }) => name))}.`);
    notify(options.onPresence, present);
    notify(options.onProgress, { stage: 'waiting', done: present.length, total: invite.size });
  }

  #announceIfQuiet(): void {
    const quiet = performance.now() - this.#announcedAt >= PERIOD * 0.75;
    if (quiet && this.mode === 'joining') this.#announce();
  }

  #announceSoon(): void {
    if (this.#announceDue) return;
    this.#announceDue = true;
    this.#tasks.defer(() => {
      if (this.#announceDue) this.#announce();
    });
  }

  #announce(): void {
    this.#announceDue = false;
    this.#announcedAt = performance.now();
    const { name, place, routes } = this.#self;
    this.send({
      type: 'hello',
      version: PROTOCOL_VERSION,
      count: ++this.#count,
      name,
      since: 0,
      seen: this.#presence.seen(),
      waited: this.#presence.waited(),
      place,
      routes,
      roster: this.#seating.roster,
    });
  }

  #noteAltered(): void {
    if (this.#altered++ > 0) return;
    this.#plan.log('room', 'warning', 'A signaling message was forged or altered, and is ignored.');
  }
}

const byName = (a: Candidate, b: Candidate) => (a.name < b.name ? -1 : 1);
