import { throwIfAborted } from '../../call.js';
import type { Serializer } from '../../codec/serializer.js';
import type { Workers } from '../../compute/workers.js';
import { InputError, PeerLostError, type PeerError } from '../../errors.js';
import { audienceOf, checkOptions } from '../../options.js';
import type { Hub } from './hub.js';
import { label, listNames } from './names.js';
import type { Peer } from './peer.js';
import type {
  BroadcastOptions,
  MessageOptions,
  Pool,
  RecvAllOptions,
  RecvOptions,
  SendOptions,
  Traffic,
} from './pool.js';
import { receiveValues } from './receiving.js';
import { closedError, type Owner, type Scope } from './scope.js';
import { sendValue, type Call } from './sending.js';
import { notify } from '../../compute/tasks.js';
import { durationOption, ignore } from '../../wait.js';

const SEND_OPTIONS = ['id', 'timeout', 'signal', 'retries'] as const;
const RECV_OPTIONS = ['id', 'timeout', 'signal', 'schema'] as const;

/** Checks a call's options, and gives the names of the parties that it concerns. */
type Addressing = () => readonly string[];

const only =
  <Options>(
    name: string,
    options: Options,
    known: Parameters<typeof checkOptions<Options>>[1],
  ): Addressing =>
  () => {
    checkOptions(options, known);
    return [name];
  };

/** What a pool is a view of. */
export interface View {
  readonly hub: Hub;
  readonly scope: Scope;
  readonly parties: readonly string[];
  readonly timeout: number;
  /** The scope of the innermost protocol around it. */
  readonly protocol?: Scope;
}

/** The one implementation of {@link Pool}: a view of one scope of a hub. */
export class ScopedPool implements Pool {
  readonly name: string;
  readonly rank: number;
  readonly size: number;
  readonly parties: readonly string[];
  readonly peers: readonly string[];
  readonly roomId: string;
  readonly serializer: Serializer;
  readonly workers: Workers;
  readonly #view: View;

  constructor(view: View) {
    const { hub, parties } = view;
    this.#view = view;
    this.name = hub.name;
    this.rank = parties.indexOf(hub.name);
    this.size = parties.length;
    this.parties = Object.freeze(parties);
    this.peers = Object.freeze(parties.filter((name) => name !== hub.name));
    this.roomId = hub.roomId;
    this.serializer = hub.serializer;
    this.workers = hub.workers;
  }

  /** The pool of a whole hub. */
  static of(hub: Hub): ScopedPool {
    const timeout = hub.settings.messageTimeout;
    return new ScopedPool({ hub, scope: hub.root, parties: hub.parties, timeout });
  }

  /** What lies behind a pool. */
  static viewOf(pool: Pool): View {
    if (pool instanceof ScopedPool) return pool.#view;
    const message = 'This needs a pool from joinRoom or runParties, or a scope of one.';
    throw new InputError('invalid_pool', message);
  }

  send(to: string, value: unknown, options: SendOptions = {}): Promise<void> {
    return this.#send(only(to, options, SEND_OPTIONS), value, options, true);
  }

  post(to: string, value: unknown, options: SendOptions = {}): void {
    const { hub, protocol } = this.#view;
    this.#send(only(to, options, SEND_OPTIONS), value, options, false).catch((error: unknown) => {
      if (protocol?.run) protocol.run.fail(error);
      // Once a protocol is over here, it no longer matters who leaves.
      else if (protocol && (error instanceof PeerLostError || error === protocol.closed)) return;
      else if (hub.settings.onError) notify(hub.settings.onError, error as Error);
      else hub.log('message', 'error', `A post to "${to}" failed. ${(error as Error).message}`);
    });
  }

  broadcast(value: unknown, options: BroadcastOptions = {}): Promise<void> {
    const to = () => audienceOf(options, SEND_OPTIONS) ?? this.peers;
    return this.#send(to, value, options, true);
  }

  recv<T = unknown>(from: string, options: RecvOptions<T> = {}): Promise<T> {
    return this.#call(only(from, options, RECV_OPTIONS), options, async (call) => {
      const [value] = (await receiveValues(call, options.schema)).values();
      return value;
    });
  }

  recvAll<T = unknown>(options: RecvAllOptions<T> = {}): Promise<Map<string, T>> {
    const { from = this.peers, schema } = options;
    const senders = () => {
      checkOptions(options, [...RECV_OPTIONS, 'from']);
      return from;
    };
    return this.#call(senders, options, (call) => receiveValues(call, schema));
  }

  scope(name: string): Pool {
    const scope = this.#view.scope.open(['user', label('name of a scope', name)]);
    return new ScopedPool({ ...this.#view, scope });
  }

  traffic(): Map<string, Traffic> {
    return new Map(
      this.#select(this.peers).map(({ name, channel, messagesSent, messagesReceived }) => {
        const { bytesSent, bytesReceived } = channel;
        return [name, { bytesSent, bytesReceived, messagesSent, messagesReceived }];
      }),
    );
  }

  onPeerLost(listener: (error: PeerError) => void): () => void {
    const { hub, scope } = this.#view;
    if (scope.closed) return ignore;
    const filtered = (error: PeerError) => {
      if (hub.lossListeners.has(filtered) && this.peers.includes(error.party)) listener(error);
    };
    const stop = () => {
      hub.lossListeners.delete(filtered);
      scope.cleanups.delete(stop);
    };
    hub.lossListeners.add(filtered);
    scope.cleanups.add(stop);
    for (const { lost } of hub.peers.values()) if (lost) notify(filtered, lost);
    return stop;
  }

  async close(): Promise<void> {
    const { hub, scope, protocol } = this.#view;
    if (scope === hub.root) return hub.close();
    // A protocol's scope closes when its body ends.
    if (scope !== protocol) scope.close(closedError(`scope "${scope.path.at(-1)?.[1] ?? ''}"`));
    while (scope.preparing.size > 0) await Promise.all(scope.preparing);
    await Promise.all(scope.sending);
  }

  #send(to: Addressing, value: unknown, options: SendOptions, lend: boolean): Promise<void> {
    const { scope, protocol } = this.#view;
    // The library's protocols post without limits, and end with a status that confirms it all.
    const unhurried = !lend && scope === protocol && scope.path.at(-1)?.[0] === 'library';
    return this.#call(to, options, (call) =>
      sendValue(call, value, { retries: options.retries, lend, unhurried }),
    );
  }

  /** Checks a call's arguments and starts it in this same turn. Every failure is a rejection. */
  #call<T>(
    names: Addressing,
    options: MessageOptions,
    start: (call: Call) => Promise<T>,
  ): Promise<T> {
    const { hub, scope, protocol } = this.#view;
    const result = new Promise<T>((resolve) => {
      const peers = this.#select(names());
      const { signal } = options;
      const id = options.id === undefined ? null : label('id of a message', options.id);
      const timeout = durationOption('timeout', options.timeout ?? this.#view.timeout);
      if (scope.closed) throw scope.closed;
      throwIfAborted(signal);
      resolve(start({ hub, scope, peers, id, timeout, signal }));
    });
    // When a protocol fails, the calls that its body abandons must not crash the process.
    if (protocol) result.catch(ignore);
    return result;
  }

  /** The named peers, in rank order. */
  #select(names: readonly string[]): Peer[] {
    const known = Array.isArray(names) && names.every((name: string) => this.peers.includes(name));
    if (known) return [...this.#view.hub.peers.values()].filter(({ name }) => names.includes(name));
    throw new InputError(
      'unknown_party',
      `"${this.name}" can exchange messages only with ${listNames(this.peers)}. Check the names.`,
    );
  }
}

/** A scope for the library's own messages, which no scope that a user names can meet. */
export function libraryScope(pool: Pool, name: string): Pool {
  const view = ScopedPool.viewOf(pool);
  return new ScopedPool({ ...view, scope: view.scope.open(['library', name]) });
}

/** Opens the next numbered scope of this name among these parties. */
export function nextScope(
  { hub, scope }: View,
  owner: Owner,
  name: string,
  parties: readonly string[],
): Scope {
  const mask = parties.reduce((bits, party) => bits | (1 << hub.parties.indexOf(party)), 0);
  return scope.openNext(owner, name, mask);
}
