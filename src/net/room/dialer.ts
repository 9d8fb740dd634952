import type { Tasks } from '../../compute/tasks.js';
import { TacitError, type PeerError } from '../../errors.js';
import type { Channel } from '../link/channel.js';
import type { Log } from '../link/log.js';
import type { Link } from '../link/transport.js';
import { Attempt, type AttemptOwner } from './attempt.js';
import type { Dial, Route } from './messages.js';
import type { LinkStatus } from './options.js';
import { ALTERED, hangsUpError } from './relay-link.js';
import { PATIENCE, RouteChoice } from './route-choice.js';
import type { Ways } from './routes.js';

/** Ticks of silence after which a link counts as down, and a second is tried beside it. */
const SUSPICION = 4;
/**
 * The frame size of links that replace a failed one. On a slow path one large frame takes so long
 * that the link seems dead, and its replacement must not fare the same.
 */
const CAUTIOUS_FRAME = 2 ** 14;
/** The most attempts between two ticks, so that links that fail at once cannot spin. */
const MAX_BURST = 5;
/** How many links in a row the relay may spoil before anything new gets through. */
const MAX_SPOILED = 10;

/** What a dialer works with. */
export interface DialerOptions {
  readonly channel: Channel;
  readonly ways: Ways;
  readonly initiator: boolean;
  /** The most attempts at replacing one failed link. */
  readonly retries: number;
  /** Ticks of silence after which the party is lost. */
  readonly silenceLimit: number;
  /** Ticks that the first link may take. */
  readonly connectLimit: number;
  readonly tasks: Tasks;
  readonly log: Log;
  /** Called when the first link opens. */
  readonly onConnect: () => void;
  readonly onChange: (status: LinkStatus) => void;
  readonly send: (message: Omit<Dial, 'type' | 'to'>) => void;
}

/** Keeps one channel supplied with a working link, and gives the party up when it cannot. */
export class Dialer {
  /** Whether a link has ever opened. */
  connected = false;
  status: LinkStatus;
  readonly #options: DialerOptions;
  readonly #choice: RouteChoice;
  readonly #owner: AttemptOwner;
  #current: Attempt | undefined;
  /** The link before the current one. It stays open until the other end has moved over too. */
  #previous: Attempt | undefined;
  /** `spare` if it is to replace a link that works. */
  #pending: { attempt: Attempt; patience: number; spare: boolean } | undefined;
  /** The number of the latest attempt. It only grows, so a replayed offer is ignored. */
  #latest = 0;
  #tries = 0;
  #burst = 0;
  #silence = 0;
  #framesHeard = 0;
  #cautious = false;
  /** The links that were spoiled while the streams stood at `delivered`, and the ticks since the first. */
  #spoiled = { count: 0, delivered: -1, ticks: 0 };

  constructor(options: DialerOptions) {
    const { channel, initiator, tasks, send } = options;
    const { peer } = channel;
    this.#options = options;
    this.#choice = new RouteChoice(peer, options.ways);
    this.status = { peer, route: 'direct', state: 'down' };
    this.#owner = {
      peer,
      initiator,
      defer: tasks.defer.bind(tasks),
      signal({ number, route, signals }) {
        send({ attempt: number, route, signals, failed: false });
      },
      opened: this.#opened.bind(this),
      frame: this.#receive.bind(this),
      failed: this.#failed.bind(this),
    };
    void channel.finished.then(() => {
      for (const it of [this.#pending?.attempt, this.#current, this.#previous]) it?.close();
      this.#pending = this.#current = this.#previous = undefined;
      this.#report();
    });
    this.#redial();
  }

  /** Takes a verified message from the other end. */
  hear({ attempt, route, signals, failed }: Dial): void {
    if (this.#options.channel.done) return;
    if (this.#options.initiator) {
      // If that attempt never opened, the next tick starts over, so that failures cannot spin.
      if (failed && attempt === this.#latest) {
        if (this.#pending) this.#dropPending();
        else if (this.#current) this.#redial();
      } else if (failed) this.#pending?.attempt.sendSignals();
    } else if (attempt > this.#latest) this.#begin(attempt, route, PATIENCE, !this.#isDown());
    [this.#pending?.attempt, this.#current].find((it) => it?.number === attempt)?.hear(signals);
  }

  /** Time is counted in ticks, so that a pause of this thread is not held against the other party. */
  tick(): void {
    const { channel, silenceLimit, connectLimit, initiator } = this.#options;
    if (channel.done) return;
    this.#burst = 0;
    this.#spoiled.ticks++;
    this.#silence = channel.framesHeard === this.#framesHeard ? this.#silence + 1 : 0;
    this.#framesHeard = channel.framesHeard;
    const hopeless = !this.connected && this.#choice.open().length === 0;
    if (hopeless || this.#silence >= (this.connected ? silenceLimit : connectLimit)) {
      this.#giveUp();
      return;
    }
    if (this.#silence > 0) channel.ping();
    if (this.#current) this.#current.age++;
    const pending = this.#pending;
    if (pending && ++pending.attempt.age >= pending.patience) this.#dropPending();
    if (this.#isDown()) this.#replace();
    else if (initiator && this.#current && !this.#pending) {
      if (this.#choice.wantsDirect(this.#current)) {
        this.#begin(this.#latest + 1, 'direct', PATIENCE, true);
      }
    }
    this.#pending?.attempt.sendSignals();
    this.#report();
  }

  /** Signaling is back. What was begun before may be bound to an address that is no more. */
  resume(): void {
    if (this.#options.channel.done || !this.#isDown(SUSPICION / 2)) return;
    if (this.connected && this.#tries >= this.#options.retries) return;
    this.#pending?.attempt.close();
    this.#pending = undefined;
    this.#redial();
  }

  /** The error for a party that was found, but to which no link could be made. */
  connectionError(): PeerError {
    return this.#choice.connectionError(this.#pending?.attempt);
  }

  #isDown(ticks = SUSPICION): boolean {
    return !this.#current || Math.min(this.#silence, this.#current.age) >= ticks;
  }

  /** Sees to it that a link is on its way. A spare one is a long shot, and is not waited for. */
  #replace(): void {
    if (this.#pending?.spare && this.#options.initiator) this.#dropPending();
    if (!this.#pending) this.#redial();
  }

  #redial(): void {
    const { initiator, send, retries } = this.#options;
    if (this.connected && this.#tries >= retries) {
      if (!this.#current) this.#giveUp();
    } else if (this.#burst++ >= MAX_BURST) return;
    else if (initiator) {
      const { route, patience } = this.#choice.choose();
      const last = this.connected && this.#tries + 1 >= retries;
      this.#begin(this.#latest + 1, route, last ? PATIENCE : patience, false);
    } else if (this.#latest > 0) {
      send({ attempt: this.#latest, route: this.status.route, signals: [], failed: true });
    }
  }

  #begin(number: number, route: Route, patience: number, spare: boolean): void {
    const { channel, ways, log } = this.#options;
    this.#dropPending();
    this.#latest = number;
    if (!spare) this.#tries++;
    const leavesRelay = spare && route === 'direct' && this.status.route === 'relay';
    this.#cautious ||= this.connected && !leavesRelay;
    log('link', 'debug', `Attempt ${number} at a link to "${channel.peer}": ${route}.`);
    const attempt = new Attempt(number, route, this.#owner);
    this.#pending = { attempt, patience, spare };
    attempt.start(ways.by(route));
  }

  #opened(attempt: Attempt, link: Link): void {
    const { channel, log, onConnect } = this.#options;
    const maxFrameSize = Math.min(link.maxFrameSize, this.#cautious ? CAUTIOUS_FRAME : Infinity);
    if (!(maxFrameSize >= 1024)) {
      this.#failed(attempt, new RangeError('A link must carry frames of 1024 bytes or more.'));
      return;
    }
    this.#previous?.close();
    [this.#previous, this.#current, this.#pending] = [this.#current, attempt, undefined];
    this.#tries = attempt.age = 0;
    this.#choice.opened(attempt);
    if (!this.connected) {
      this.connected = true;
      this.#silence = 0;
      onConnect();
    }
    const way = attempt.route === 'relay' ? 'through the relay' : 'directly';
    log(
      'link',
      'info',
      `Connected to "${channel.peer}" ${way}, with frames of ${maxFrameSize} bytes.`,
    );
    this.#report();
    channel.attach({ maxFrameSize, send: attempt.send, close: attempt.close });
  }

  #receive(attempt: Attempt, frame: Uint8Array): void {
    if (attempt !== this.#current) return;
    this.#previous?.close();
    this.#previous = undefined;
    this.#options.channel.receive(frame);
  }

  #failed(attempt: Attempt, error: unknown): void {
    const { channel, log } = this.#options;
    if (attempt === this.#pending?.attempt) this.#dropPending(error);
    if (attempt !== this.#current) return;
    this.#current = undefined;
    attempt.close();
    channel.detach();
    if (channel.done) return;
    log('link', 'info', `The link to "${channel.peer}" has dropped.`);
    const hopeless = this.#isSpoiledForGood(attempt, error);
    this.#choice.dropped(attempt, hopeless ? (error ?? hangsUpError()) : error);
    if (hopeless) this.#giveUp();
    else this.#replace();
    this.#report();
  }

  /** Counts a link that has ended, and says whether the relay will never let anything through. */
  #isSpoiledForGood({ route }: Attempt, error: unknown): boolean {
    const { channel, silenceLimit } = this.#options;
    const { delivered } = channel;
    const altered = error instanceof TacitError && error.code === ALTERED;
    // A link that ends with nothing to carry may have been idle for hours, and proves nothing.
    if (!altered && !(route === 'relay' && channel.owes)) return false;
    if (delivered !== this.#spoiled.delivered) this.#spoiled = { count: 0, delivered, ticks: 0 };
    // Hang-ups may be a proxy's bad minute, which is sat out like any outage.
    return ++this.#spoiled.count >= MAX_SPOILED && (altered || this.#spoiled.ticks >= silenceLimit);
  }

  #dropPending(error?: unknown): void {
    const attempt = this.#pending?.attempt;
    if (!attempt) return;
    this.#pending = undefined;
    this.#choice.failed(attempt, error);
    attempt.close();
  }

  #report(): void {
    const { channel, onChange, log } = this.#options;
    const before = this.status;
    const route = this.#current?.route ?? before.route;
    const state = channel.done ? 'closed' : this.#isDown() ? 'down' : 'up';
    const reason = route === 'relay' ? this.#choice.reason('direct') : undefined;
    this.status = { peer: channel.peer, route, state, ...(reason && { reason }) };
    // The room works, so nothing else would show that its TURN server is of no use.
    if (reason?.code === 'turn_refused' && reason.code !== before.reason?.code) {
      log('link', 'warning', reason.message);
    }
    if (route !== before.route || state !== before.state) onChange(this.status);
  }

  #giveUp(): void {
    const { channel } = this.#options;
    const lost = this.connected && this.#choice.lostError(this.status.route);
    channel.abort(lost || this.connectionError());
  }
}
