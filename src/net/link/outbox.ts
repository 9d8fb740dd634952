import { Fifo } from './fifo.js';

/** A record on its way to one party. */
export interface Outgoing {
  readonly head: Uint8Array;
  body: Uint8Array;
  /** The bytes of head and body. Fixed, although the body may be a caller's own array. */
  readonly length: number;
  /** How many more link failures its sender will sit through. */
  retries: number;
  /** Set if nothing waits for its confirmation, and a record for which something does will follow. */
  readonly unhurried?: boolean;
  /** Reports delivery or failure. A failure may be followed by further calls. */
  readonly settle: (error?: Error) => void;
}

interface Placed {
  readonly record: Outgoing;
  readonly start: number;
  readonly end: number;
}

/**
 * The sending half of a stream of records. Bytes are kept until the receiver confirms their
 * position, so that after a link failure the stream resumes exactly where the receiver stopped.
 */
export class Outbox {
  /** The position up to which the receiver has confirmed the stream. */
  confirmed = 0;
  /** The position of the next byte to send. */
  position = 0;
  /** The end of the last record that has a place in the stream and is not `unhurried`. */
  awaited = 0;
  #end = 0;
  /** Records that have no place in the stream yet, and so can still be withdrawn. */
  readonly #waiting = new Fifo<Outgoing>();
  readonly #wanted = new Set<Outgoing>();
  readonly #unconfirmed = new Fifo<Placed>();
  #unsent = new Fifo<Placed>();

  add(record: Outgoing): void {
    this.#waiting.push(record);
    this.#wanted.add(record);
  }

  /** Drops a record, unless its sending has begun. */
  withdraw(record: Outgoing): void {
    this.#wanted.delete(record);
  }

  /** How many bytes, up to `limit`, are ready to be sent. */
  available(limit: number): number {
    while (this.#end - this.position < limit) {
      const record = this.#waiting.shift();
      if (!record) break;
      if (!this.#wanted.delete(record)) continue;
      const start = this.#end;
      this.#end += record.length;
      if (!record.unhurried) this.awaited = this.#end;
      const placed = { record, start, end: this.#end };
      this.#unconfirmed.push(placed);
      this.#unsent.push(placed);
    }
    return Math.min(limit, this.#end - this.position);
  }

  /** Fills `target` from index `from` on with the next bytes. Throws if a body has lost its bytes. */
  read(target: Uint8Array, from: number): void {
    for (let at = from, next; at < target.length && (next = this.#unsent.first);) {
      const { head, body } = next.record;
      if (head.length + body.length !== next.record.length) throw new RangeError('Body resized.');
      const offset = this.position - next.start;
      const [part, skip] = offset < head.length ? [head, offset] : [body, offset - head.length];
      const piece = part.subarray(skip, skip + target.length - at);
      target.set(piece, at);
      at += piece.length;
      this.position += piece.length;
      if (this.position === next.end) this.#unsent.shift();
    }
  }

  /** Takes the receiver's position. On a new link, sending `resumes` from there. */
  confirm(position: number, resumes: boolean): void {
    if (position < this.confirmed || position > (resumes ? this.#end : this.position)) {
      throw new RangeError('The confirmed position is outside the stream.');
    }
    this.confirmed = position;
    for (let next; (next = this.#unconfirmed.first) && next.end <= position;) {
      this.#unconfirmed.shift();
      next.record.settle();
    }
    if (!resumes) return;
    this.position = position;
    this.#unsent = new Fifo();
    for (const placed of this.#unconfirmed) this.#unsent.push(placed);
  }

  /** The unconfirmed record that starts at a position. */
  at(position: number): Outgoing | undefined {
    for (const { start, record } of this.#unconfirmed) if (start === position) return record;
    return undefined;
  }

  /** Every record that is not yet confirmed. */
  pending(): Outgoing[] {
    return [...Array.from(this.#unconfirmed, ({ record }) => record), ...this.#wanted];
  }

  /** Forgets every record. */
  clear(): void {
    this.#wanted.clear();
    for (const queue of [this.#waiting, this.#unconfirmed, this.#unsent]) while (queue.shift());
  }
}
