import { PeerError, PeerLostError, ProtocolError } from '../../errors.js';
import {
  encodeHead,
  FRAME_HEAD,
  FrameType,
  makeFrame,
  readNumber,
  RecordKind,
  type RecordHead,
  type Refusal,
} from './frames.js';
import { Inbox } from './inbox.js';
import { Outbox, type Outgoing } from './outbox.js';
import type { Tasks } from '../../compute/tasks.js';
import type { Link } from './transport.js';
import { deferred } from '../../wait.js';

/** The most bytes under way at once. Well below the 16 MiB at which Chromium's buffer overflows. */
const WINDOW = 4 * 2 ** 20;
/** The most that go without asking for a confirmation, which also shows that a slow link lives. */
const UNHURRIED = 2 ** 14;
/** Refusals are remembered for new links, so their number needs a bound. */
const MAX_REFUSALS = 1000;
/** How long to wait for the last word of a party that has all it was sent, in milliseconds. */
const LINGER = 2000;

/** The part of a link that carries frames. */
export type Wire = Omit<Link, 'signal'>;

/** What a channel asks of its owner. */
export interface ChannelOwner {
  /** Takes a record's body, skips it (undefined) or refuses it. Throws if it is malformed. */
  admit(head: RecordHead): ((body: Uint8Array) => void) | Refusal | undefined;
  /** Nothing more will arrive from this party. */
  ended(error: PeerError): void;
}

/** The error for a party that closed its pool or its page. */
export function leftError(peer: string): PeerLostError {
  const message = `"${peer}" has left the room. Start again when all parties are connected.`;
  return new PeerLostError('peer_lost', peer, message);
}

/** The error for a refused message, which `party` sent or refused. */
export function refusalError(refusal: Refusal, party: string, what: string): PeerError {
  const [code, reason] =
    refusal === FrameType.tooLarge
      ? ['message_too_large', `it is over the receiver's "maxMessageSize". Send it in parts`]
      : ['queue_full', `the receiver holds too many unclaimed bytes. Call recv sooner`];
  return new PeerError(code, party, `${what}: ${reason}, or raise the limit.`);
}

/** Delivers records to one party in order and exactly once, over a succession of links. */
export class Channel {
  readonly peer: string;
  /** Frames that have arrived, as a sign of life. */
  framesHeard = 0;
  bytesSent = 0;
  bytesReceived = 0;
  readonly #owner: ChannelOwner;
  readonly #tasks: Tasks;
  readonly #outbox = new Outbox();
  readonly #inbox = new Inbox((head, start) => this.#admit(head, start));
  readonly #refusals: Uint8Array<ArrayBuffer>[] = [];
  readonly #finished = deferred();
  #wire: Wire | undefined;
  /** Whether the other end has said, on this link, where to resume. */
  #resumed = false;
  /** The position last confirmed to the other end. */
  #announced = 0;
  #pumpDue = false;
  #confirmationDue = false;
  #ended: PeerError | undefined;
  #closing = false;
  #done = false;
  #linger: ReturnType<typeof setTimeout> | undefined;

  constructor(peer: string, tasks: Tasks, owner: ChannelOwner) {
    this.peer = peer;
    this.#tasks = tasks;
    this.#owner = owner;
  }

  /** Resolves when the channel needs no link any more. */
  get finished(): Promise<void> {
    return this.#finished.promise;
  }

  /** Whether the channel needs no link any more. */
  get done(): boolean {
    return this.#done;
  }

  /** How many bytes of the two streams are known to have arrived. */
  get delivered(): number {
    return this.#inbox.position + this.#outbox.confirmed;
  }

  /** Whether anything but a goodbye is still to be confirmed. */
  get owes(): boolean {
    return this.#outbox.pending().some(({ head }) => head[0] !== RecordKind.goodbye);
  }

  /** Queues a record. Those queued in one turn share frames. */
  send(record: Outgoing): void {
    const ended = this.#ended;
    if (ended) {
      this.#tasks.defer(() => {
        record.settle(ended);
      });
      return;
    }
    this.#outbox.add(record);
    if (this.#pumpDue) return;
    this.#pumpDue = true;
    queueMicrotask(() => {
      this.#pumpDue = false;
      this.#pump();
    });
  }

  /** Drops a record, unless its sending has begun. */
  withdraw(record: Outgoing): void {
    this.#outbox.withdraw(record);
  }

  /** Moves to a link that has just opened. */
  attach(wire: Wire): void {
    this.#wire = wire;
    this.#resumed = false;
    // Refusals go first, or the position that follows would pass for their delivery.
    for (const frame of this.#refusals) this.#transmit(frame.slice());
    this.#transmit(this.#frame(FrameType.data));
  }

  /** The current link has failed. */
  detach(): void {
    this.#wire = undefined;
    for (const record of this.#outbox.pending()) {
      if (record.retries-- !== 0) continue;
      const message = `The link to "${this.peer}" failed more often than "retries" allows. The message may not have arrived.`;
      this.withdraw(record);
      record.settle(new PeerError('retries_exhausted', this.peer, message));
    }
  }

  /** Takes a frame from the current link. */
  receive(frame: Uint8Array): void {
    if (this.#done) return;
    this.framesHeard++;
    this.bytesReceived += frame.length;
    try {
      this.#read(frame);
    } catch (cause) {
      const message = `"${this.peer}" sent data that breaks the wire format or the limits, and was disconnected.`;
      this.abort(new ProtocolError('bad_frame', this.peer, message, { cause }));
    }
  }

  /** Asks for a sign of life. The answer needs no timer, so a hidden tab gives it at once. */
  ping(): void {
    this.#transmit(this.#frame(FrameType.ping));
  }

  /** Delivers what is queued, says goodbye, and resolves when that is confirmed or cannot be. */
  close(): Promise<void> {
    if (!this.#closing && !this.#ended) {
      const head = encodeHead({ kind: RecordKind.goodbye, address: '', size: 0 });
      const settle = (error?: Error) => {
        // If the other party is leaving too, it may still need this link for its confirmations.
        if (error) return;
        this.sayGone();
        this.#finish();
      };
      this.send({ head, body: new Uint8Array(), length: head.length, retries: Infinity, settle });
    }
    this.#closing = true;
    return this.finished;
  }

  /** Tells the other party, ahead of anything queued, that nothing more will come. */
  sayGone(): void {
    this.#transmit(this.#frame(FrameType.gone));
  }

  /** Gives the other party up at once, and tells it so if the link still works. */
  abort(error: PeerError): void {
    this.sayGone();
    this.#end(error);
    this.#finish();
  }

  #read(frame: Uint8Array): void {
    if (frame.length < FRAME_HEAD || frame[0] > FrameType.unhurried)
      throw new RangeError('Bad frame.');
    const type = frame[0];
    const position = readNumber(frame, 1, 6);
    if (type === FrameType.tooLarge || type === FrameType.queueFull) {
      const what = `"${this.peer}" refused a message`;
      this.#outbox.at(position)?.settle(refusalError(type, this.peer, what));
      return;
    }
    this.#outbox.confirm(position, !this.#resumed);
    this.#resumed = true;
    if (type === FrameType.gone) {
      this.#end(leftError(this.peer));
      this.#finish();
      return;
    }
    if (type === FrameType.ping) this.#transmit(this.#frame(FrameType.data));
    else this.#inbox.write(frame.subarray(FRAME_HEAD));
    this.#pump();
    if (type === FrameType.data) this.#confirmSoon();
  }

  #admit(head: RecordHead, start: number): ((body: Uint8Array) => void) | undefined {
    if (this.#ended) return undefined;
    if (head.kind === RecordKind.goodbye) {
      this.#end(leftError(this.peer));
      // The party that leaves still needs to see its last records confirmed.
      if (!this.#done) this.#linger = setTimeout(this.#finish, LINGER);
      return undefined;
    }
    const verdict = this.#owner.admit(head);
    if (typeof verdict !== 'number') return verdict;
    if (this.#refusals.length === MAX_REFUSALS) throw new RangeError('Too many refused messages.');
    this.#refusals.push(makeFrame(verdict, start));
    this.#transmit(makeFrame(verdict, start));
    return undefined;
  }

  /** Waits one task before confirming, in case a reply can carry the confirmation. */
  #confirmSoon(): void {
    if (this.#confirmationDue || this.#announced === this.#inbox.position) return;
    this.#confirmationDue = true;
    this.#tasks.defer(() => {
      this.#confirmationDue = false;
      if (this.#announced < this.#inbox.position) this.#transmit(this.#frame(FrameType.data));
    });
  }

  #pump(): void {
    const outbox = this.#outbox;
    while (this.#wire && this.#resumed && !this.#ended) {
      const room = Math.min(this.#wire.maxFrameSize, WINDOW / 4) - FRAME_HEAD;
      if (outbox.position - outbox.confirmed + room > WINDOW) return;
      const size = outbox.available(room);
      if (size === 0) return;
      const unhurried =
        outbox.awaited <= outbox.position && outbox.position + size - outbox.confirmed <= UNHURRIED;
      const frame = this.#frame(unhurried ? FrameType.unhurried : FrameType.data, size);
      try {
        outbox.read(frame, FRAME_HEAD);
      } catch {
        const message = `A byte array was transferred or resized while it was being sent to "${this.peer}", which ended that link. Wait until the send resolves.`;
        this.abort(new PeerError('buffer_changed', this.peer, message));
        return;
      }
      this.#transmit(frame);
    }
  }

  #frame(type: number, payload = 0): Uint8Array<ArrayBuffer> {
    this.#announced = this.#inbox.position;
    return makeFrame(type, this.#announced, payload);
  }

  #transmit(frame: Uint8Array<ArrayBuffer>): void {
    if (!this.#wire) return;
    this.bytesSent += frame.length;
    this.#wire.send(frame);
  }

  #end(error: PeerError): void {
    if (this.#ended) return;
    this.#ended = error;
    // Calls that the last messages satisfy go on first, and may find an earlier cause.
    this.#tasks.defer(() => {
      this.#owner.ended(error);
      if (this.#announced < this.#inbox.position) this.#transmit(this.#frame(FrameType.data));
      for (const record of this.#outbox.pending()) record.settle(error);
    });
  }

  readonly #finish = (): void => {
    if (this.#done) return;
    this.#done = true;
    this.#end(leftError(this.peer));
    this.#tasks.defer(() => {
      this.#outbox.clear();
    });
    clearTimeout(this.#linger);
    const wire = this.#wire;
    this.#wire = undefined;
    wire?.close();
    this.#finished.resolve();
  };
}
