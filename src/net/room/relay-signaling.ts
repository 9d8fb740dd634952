import { proxyWarning } from '#network';
import { abortReason } from '../../call.js';
import { notify } from '../../compute/tasks.js';
import type { TacitError } from '../../errors.js';
import { deferred, ignore } from '../../wait.js';
import type { Log } from '../link/log.js';
import {
  ADMITTED,
  ADMITTED_WITH_LINKS,
  FIRST_RELAY_PROTOCOL,
  RELAY_PROTOCOL,
} from '../link/relay-protocol.js';
import { every } from '../link/ticker.js';
import { connectToRelay, unreachable, type RelaySocket } from './relay-socket.js';
import type { Signaling, SignalingChannel, SignalingOptions } from './signaling.js';

/** Milliseconds before each new try. The first connection is given up when these run out. */
const BACKOFF = [100, 250, 500, 1000, 2000];
/** Milliseconds that a try at the first connection may take. */
const HANDSHAKE = 10_000;
/**
 * The same for later ones. A try that began in an outage may be tied to an address that is gone, so
 * it must soon make way. Every tenth gets twice as long, in case the new path is a slow one.
 */
const LATER_HANDSHAKE = 3500;
/** Milliseconds between keep-alives, and how many in a row may go unanswered. */
const KEEPALIVE = 1000;
const MAX_UNANSWERED = 3;
/** The same period at a relay that does not answer, where they only keep it from hanging up. */
const UNANSWERED_KEEPALIVE = 25_000;

/** How a {@link RelaySignaling} behaves, and whom it tells. */
export interface RelayWatcher {
  readonly log: Log;
  /** Whether even the first connection is tried for as long as it takes. */
  readonly patient: boolean;
  readonly onChange: ((problem: TacitError | undefined) => void) | undefined;
  /** Called at each admission but the first. Messages may have been lost before it. */
  readonly onReconnect: () => void;
}

/** Signaling through a relay, for one topic. Once admitted, it reconnects until it is closed. */
export class RelaySignaling implements Signaling {
  readonly address: string;
  /** What is wrong with the connection, while something is. */
  problem: TacitError | undefined;
  /** Whether the relay said, when it was last reached, that it carries links. */
  carriesLinks = false;
  readonly #watcher: RelayWatcher;
  readonly #opening = deferred<SignalingChannel>();
  #socket: RelaySocket | undefined;
  #stopTimer = ignore;
  #admitted = false;
  #failures = 0;
  #unanswered = 0;
  /** Milliseconds that the last admission took. A slow path gets more time for everything. */
  #handshake = 0;

  constructor(address: string, watcher: RelayWatcher) {
    this.address = address;
    this.#watcher = watcher;
  }

  open(options: SignalingOptions): Promise<SignalingChannel> {
    const { signal } = options;
    signal.addEventListener('abort', () => {
      this.#close();
      this.#opening.reject(abortReason(signal));
    });
    const warning = proxyWarning(this.address);
    if (warning) this.#watcher.log('room', 'warning', warning);
    this.#connect(options);
    return this.#opening.promise;
  }

  readonly #close = (): void => {
    this.#stopTimer();
    this.#socket?.close();
    this.#socket = undefined;
  };

  /** Sets the one timer: the wait before a try, the limit of a try, or the keep-alives. */
  #setTimer(period: number, action: () => void): void {
    this.#stopTimer();
    this.#stopTimer = every(period, action);
  }

  #connect(options: SignalingOptions): void {
    const began = performance.now();
    try {
      this.#socket = connectToRelay(this.address, {
        query: { topic: options.topic },
        protocols: [RELAY_PROTOCOL, FIRST_RELAY_PROTOCOL],
        onText: (text, protocol) => {
          if (text !== ADMITTED && text !== ADMITTED_WITH_LINKS) return;
          this.carriesLinks = text === ADMITTED_WITH_LINKS;
          this.#handshake = performance.now() - began;
          this.#keepAlive(options, protocol);
          this.#admit();
        },
        onBytes: (bytes) => {
          this.#unanswered = 0;
          if (bytes.length > 0) options.onMessage(bytes);
        },
        onClose: (error) => {
          this.#fail(options, error);
        },
      });
    } catch (error) {
      this.#close();
      this.#opening.reject(error);
      return;
    }
    const later = Math.max(LATER_HANDSHAKE, 2 * this.#handshake) * (this.#failures % 10 ? 1 : 2);
    this.#setTimer(this.#admitted ? later : HANDSHAKE, () => {
      this.#fail(options, unreachable(this.address), { waited: true });
    });
  }

  #admit(): void {
    const again = this.#admitted;
    this.#admitted = true;
    this.#failures = 0;
    this.#setProblem(undefined);
    if (again) this.#watcher.onReconnect();
    this.#opening.resolve({ send: (message) => this.#socket?.send(message), close: this.#close });
  }

  /** Keep-alives are counted, not timed, so that a pause of this thread is not the relay's fault. */
  #keepAlive(options: SignalingOptions, protocol: string): void {
    const answers = protocol === RELAY_PROTOCOL;
    const limit = answers ? Math.max(MAX_UNANSWERED, this.#handshake / KEEPALIVE) : Infinity;
    this.#unanswered = 0;
    this.#setTimer(answers ? KEEPALIVE : UNANSWERED_KEEPALIVE, () => {
      if (this.#unanswered++ < limit) this.#socket?.send(new Uint8Array());
      else this.#fail(options, unreachable(this.address), { waited: true });
    });
  }

  #fail(options: SignalingOptions, error: TacitError, { waited = false } = {}): void {
    this.#close();
    const refused = error.code === 'relay_refused';
    const persists = this.#admitted || this.#watcher.patient;
    if (!persists && (refused || this.#failures === BACKOFF.length)) {
      this.#opening.reject(error);
      return;
    }
    // A connection that is replaced at the first try is not worth a word.
    if (refused || !this.#admitted || this.#failures > 0) this.#setProblem(error);
    const pause = BACKOFF[Math.min(this.#failures++, BACKOFF.length - 1)];
    this.#setTimer(waited ? 0 : pause, () => {
      this.#connect(options);
    });
  }

  #setProblem(problem: TacitError | undefined): void {
    const { log, onChange, patient } = this.#watcher;
    const changed = problem?.code !== this.problem?.code;
    this.problem = problem;
    if (!changed) return;
    notify(onChange, problem);
    if (!problem) log('room', 'info', 'The relay is back.');
    else if (this.#admitted || patient) log('room', onChange ? 'info' : 'warning', problem.message);
  }
}
