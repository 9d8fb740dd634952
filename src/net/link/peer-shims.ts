// Stands in for all that simple-peer requires, under its own names for them, in browser builds. The
// polyfills of Node's modules are two thirds of its size, and the pool needs only events and `send`.
import { bytesToHex } from '@noble/hashes/utils.js';
import { randomBytes } from '../../math/random.js';

type Listener = (...args: unknown[]) => void;

/** The part of a Node stream that simple-peer uses: events, with pushed data passed on at once. */
class Duplex {
  /** Both sides count as ended, so that simple-peer does not try to end them. */
  readonly _readableState = { ended: true };
  readonly _writableState = { finished: true };
  readonly #listeners = new Map<string, Listener[]>();

  on(event: string, listener: Listener): void {
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), listener]);
  }

  once(event: string, listener: Listener): void {
    const first: Listener = (...args) => {
      this.removeListener(event, first);
      listener(...args);
    };
    this.on(event, first);
  }

  removeListener(event: string, listener: Listener): void {
    this.#listeners.set(event, this.#listeners.get(event)?.filter((l) => l !== listener) ?? []);
  }

  emit(event: string, ...args: unknown[]): void {
    for (const listener of this.#listeners.get(event) ?? []) listener(...args);
  }

  push(data: unknown): void {
    this.emit('data', data);
  }
}

export const stream = { Duplex };

/** The part of Node's `Buffer` that simple-peer uses. */
export const Buffer = { from: (data: ArrayBuffer): Uint8Array => new Uint8Array(data) };

/** Random bytes, which simple-peer reads only as hexadecimal text, for names. */
export function randombytes(length: number): { toString(): string } {
  const name = bytesToHex(randomBytes(length));
  return { toString: () => name };
}

/** Gives an error a code, also where it inherits one that cannot be set. */
export const errCode = (error: Error, value: string): Error =>
  Object.defineProperty(error, 'code', { value, enumerable: true, configurable: true });

/** The library always hands simple-peer the platform's WebRTC. */
export const getBrowserRTC = (): null => null;
