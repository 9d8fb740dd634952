import { integerOption } from '../call.js';
import { MAX_SIGNAL } from '../net/link/relay-protocol.js';

/**
 * What a relay allows. A link that is too fast is slowed down. A client that goes past any other
 * limit is disconnected, and told why.
 */
export interface RelayLimits {
  /** The largest signaling message, in bytes. Defaults to 65,536. */
  maxMessageSize?: number;
  /** Messages a second from one client, who may save up five seconds' worth. Defaults to 100. */
  maxMessageRate?: number;
  /** Rooms at once. Defaults to 1,000. */
  maxRooms?: number;
  /** Milliseconds for which a client may send nothing. Defaults to two minutes. */
  idleTimeout?: number;
  /** Parties at once from one address. Defaults to no limit. */
  maxAddressClients?: number;
  /** Ends of links at once. Each holds about 256 KiB of data at most. Defaults to 1,024. */
  maxLinks?: number;
  /** Ends of links at once from one address. Defaults to 256. */
  maxAddressLinks?: number;
  /** Bytes a second from one end of a link. Defaults to 32 MiB. */
  maxLinkRate?: number;
  /** Bytes a second on all the links of one room. Defaults to 64 MiB. */
  maxRoomRate?: number;
  /** Bytes a second on all the links from one address. Defaults to 64 MiB. */
  maxAddressRate?: number;
}

/** Every limit, checked and with its default. */
export type Limits = Required<RelayLimits>;

const MOST = Number.MAX_SAFE_INTEGER;
/** Below this, one frame would take so long that its link would seem dead. */
const LEAST_RATE = 2 ** 16;

const RANGES: Record<keyof Limits, [byDefault: number, min: number, max: number]> = {
  maxMessageSize: [MAX_SIGNAL, 1, MAX_SIGNAL],
  maxMessageRate: [100, 1, 1e6],
  maxRooms: [1000, 1, 1e7],
  idleTimeout: [120_000, 1, 2 ** 31 - 1],
  maxAddressClients: [MOST, 1, MOST],
  maxLinks: [1024, 2, 1e7],
  maxAddressLinks: [256, 1, 1e7],
  maxLinkRate: [2 ** 25, LEAST_RATE, MOST],
  maxRoomRate: [2 ** 26, LEAST_RATE, MOST],
  maxAddressRate: [2 ** 26, LEAST_RATE, MOST],
};

export const LIMIT_NAMES = Object.keys(RANGES) as (keyof Limits)[];

export function readLimits(given: RelayLimits): Limits {
  const entries = LIMIT_NAMES.map((name) => {
    const [byDefault, min, max] = RANGES[name];
    return [name, integerOption(name, given[name] ?? byDefault, min, max)];
  });
  return Object.fromEntries(entries) as Limits;
}

/** A token bucket, which can run into debt. */
export class Bucket {
  readonly #rate: number;
  readonly #capacity: number;
  #tokens: number;
  #filledAt = performance.now();

  /** Gains `rate` tokens a second, and saves up those of `seconds`. */
  constructor(rate: number, seconds = 1) {
    this.#rate = rate / 1000;
    this.#tokens = this.#capacity = rate * seconds;
  }

  /** Takes tokens, and returns the milliseconds until any debt is paid. */
  take(count: number): number {
    const now = performance.now();
    const gained = (now - this.#filledAt) * this.#rate;
    this.#tokens = Math.min(this.#capacity, this.#tokens + gained) - count;
    this.#filledAt = now;
    return Math.max(0, -this.#tokens / this.#rate);
  }

  /** The milliseconds until it has saved up all that it can. */
  untilFull(): number {
    this.take(0);
    return (this.#capacity - this.#tokens) / this.#rate;
  }
}
