import { concatBytes } from '@noble/hashes/utils.js';
import { integerOption } from '../../call.js';
import type { MessageContext } from '../../codec/serializer.js';
import { InputError, PeerLostError, TimeoutError } from '../../errors.js';
import { encodeHead, RecordKind } from '../link/frames.js';
import type { Hub } from './hub.js';
import { label, listNames } from './names.js';
import type { Outgoing } from '../link/outbox.js';
import type { Peer } from './peer.js';
import type { Scope } from './scope.js';
import { deferred, ignore, watch } from '../../wait.js';

/** One checked call of a pool. */
export interface Call {
  readonly hub: Hub;
  readonly scope: Scope;
  readonly peers: readonly Peer[];
  readonly id: string | null;
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
}

/** Copying more bytes than this in one go would hold up the page. */
export const LARGE = 2 ** 23;

interface Packed {
  /** If present, this precedes the body, which is then the caller's own array. */
  readonly prefix?: Uint8Array;
  body: Uint8Array;
  readonly size: number;
  /** Those that some receiver still lacks. */
  readonly attachments: ReadonlyMap<string, Uint8Array>;
}

/** Names a call's message in an error. */
export function describeMessage({ scope, id }: Call): string {
  const where = scope.path.map((segment) => segment[1]).join(' > ');
  return (id === null ? 'a message' : `the message "${id}"`) + (where && ` in "${where}"`);
}

/** What the serializer would write ahead of a large byte array, which can then go uncopied. */
function prefixOf({ serializer }: Hub, bytes: Uint8Array): Uint8Array | undefined {
  // With no handler in the way, an empty array is three bytes and then MessagePack's `bin 8`.
  const empty = serializer.pack(bytes.subarray(0, 0));
  if (empty.length !== 5) return undefined;
  const prefix = Uint8Array.of(...empty.subarray(0, 3), 0xc6, 0, 0, 0, 0);
  new DataView(prefix.buffer).setUint32(4, bytes.length);
  return prefix;
}

/** Serializes a value once for all receivers: at once, unless part of it has to be prepared. */
function pack({ hub, peers }: Call, value: unknown, lend: boolean): Packed | Promise<Packed> {
  const { serializer, settings } = hub;
  const attachments = new Map<string, Uint8Array>();
  const context: MessageContext = {
    sender: hub.name,
    receivers: peers.map(({ name }) => name),
    attach(key, make) {
      label('key of an attachment', key);
      if (attachments.has(key) || peers.every(({ attached }) => attached.has(key))) return;
      attachments.set(key, serializer.pack(make(), { context }));
    },
  };
  const finish = () => {
    const large = lend && value instanceof Uint8Array && value.length > LARGE ? value : undefined;
    const prefix = large && prefixOf(hub, large);
    const body = large && prefix ? large : serializer.pack(value, { context });
    const size = (prefix?.length ?? 0) + body.length;
    if (size <= settings.maxMessageSize) return { prefix, body, size, attachments };
    throw new InputError(
      'message_too_large',
      `The message has ${size} bytes, and "maxMessageSize" is ${settings.maxMessageSize}. Send it in parts, or raise the limit.`,
    );
  };
  return serializer.prepare(value, context)?.then(finish) ?? finish();
}

/**
 * Sends a value to the call's peers, and resolves when all have it. With `lend`, the caller leaves
 * a large byte array unchanged until then.
 */
export function sendValue(
  call: Call,
  value: unknown,
  { retries = Infinity, lend, unhurried }: { retries?: number; lend: boolean; unhurried: boolean },
): Promise<void> {
  const { hub, scope, peers, id, timeout, signal } = call;
  if (retries !== Infinity) integerOption('retries', retries, 0, Number.MAX_SAFE_INTEGER);
  if (peers.length === 0) return Promise.resolve();
  const packed = pack(call, value, lend);
  const { promise, resolve, reject } = deferred();
  const missing = new Map<Peer, Outgoing | undefined>(peers.map((peer) => [peer, undefined]));

  const timeoutError = () => {
    const names = listNames([...missing.keys()].map(({ name }) => name));
    const message = `After ${timeout} ms, ${names} had not confirmed ${describeMessage(call)}. Check the connection, or raise "timeout".`;
    return new TimeoutError('send_timeout', message);
  };
  const giveUp = (error: unknown) => {
    for (const [peer, record] of missing) if (record) peer.channel.withdraw(record);
    missing.clear();
    stop();
    reject(error);
  };
  const stop = watch({ timeout, signal, timeoutError }, giveUp);

  // One receiver's failure is reported at once, and the others still get their copy.
  const settle = (peer: Peer, error?: Error) => {
    if (!missing.delete(peer)) return;
    const harmless = error instanceof PeerLostError && scope.finishedBy(peer.name);
    if (error && !harmless) reject(error);
    if (missing.size > 0) return;
    stop();
    resolve();
  };
  const records: Outgoing[] = [];
  if (!(packed instanceof Promise) && packed.prefix) {
    // A failed call gives the array back to its caller, yet its bytes may still be on their way.
    promise.catch(() => {
      if (packed.body.length > 0) packed.body = new Uint8Array(packed.body);
      for (const record of records) record.body = packed.body;
    });
  }
  const dispatch = ({ prefix, body, size, attachments }: Packed) => {
    const address = scope.address(id);
    const bare = encodeHead({ kind: RecordKind.message, address, size });
    const head = prefix ? concatBytes(bare, prefix) : bare;
    const length = bare.length + size;
    for (const peer of missing.keys()) {
      for (const [key, bytes] of attachments) {
        if (!peer.attached.has(key)) peer.tell(RecordKind.attachment, hub.root.address(key), bytes);
        peer.attached.add(key);
      }
      const record = {
        head,
        body,
        length,
        retries,
        unhurried,
        settle: settle.bind(undefined, peer),
      };
      records.push(record);
      missing.set(peer, record);
      peer.messagesSent++;
      hub.log(
        'message',
        'debug',
        () => `Sending ${describeMessage(call)} to "${peer.name}": ${size} bytes.`,
      );
      peer.channel.send(record);
    }
  };

  const before = scope.tails.get(id);
  if (before || packed instanceof Promise) {
    // A value that is ready must not overtake one with the same id that is still being prepared.
    const ready = Promise.resolve(packed);
    ready.catch(ignore);
    const tail: Promise<void> = (before?.then(() => ready) ?? ready)
      .then(dispatch, giveUp)
      .then(() => {
        if (scope.tails.get(id) === tail) scope.tails.delete(id);
      });
    scope.tails.set(id, tail);
    scope.track('preparing', tail);
  } else dispatch(packed);
  if (scope.parent) scope.track('sending', promise.catch(ignore));
  return promise;
}
