// Presence. `seen` lists the sessions that the sender has heard. A party counts another as present
// only when it finds its own session there, which no recording of an earlier meeting can contain. A
// hello whose `count` is not above the last is ignored. Presence lapses after 10 silent seconds.
//
// Seniority is by `place`, and then by session. `waited` is the milliseconds since the sender began
// to join. A party's place starts at 0. When it is not behind one who has waited longer, it moves
// to that one's place plus the difference. So no clock's setting counts.
import type { Sender } from './envelope.js';
import { MAX_LISTED, type Hello, type Route } from './messages.js';

/** Milliseconds of silence after which a waiting party counts as gone. */
const EXPIRY = 10_000;
/** Milliseconds in which a party that is really there has answered. */
const ANSWER = 1500;
/** The most sessions to remember. */
const CAPACITY = 512;

/** A party that wants a seat. */
export interface Candidate extends Sender {
  readonly name: string;
  readonly place: number;
  readonly routes: readonly Route[];
}

/** Another session, with its latest word. */
export interface Visitor extends Candidate {
  readonly hello: Hello;
  /** Whether it has named this party's session, which no recording of an earlier one can. */
  readonly answered: boolean;
  /** Whether it is known to have come before this party. */
  readonly elder: boolean;
  /** When its last hello came. Not a count of ticks: a hidden tab may get one a minute. */
  readonly heardAt: number;
  left: boolean;
}

/** Orders parties as every one of them does: the first to come, first. */
export const bySeniority = (a: Candidate, b: Candidate): number =>
  a.place - b.place || (a.session < b.session ? -1 : 1);

const silence = ({ heardAt }: Visitor) => performance.now() - heardAt;
const isRecent = (visitor: Visitor) => !visitor.left && silence(visitor) < EXPIRY;
const isLive = (visitor: Visitor) => visitor.answered && isRecent(visitor);

/** Who has been heard on a room's topic. */
export class Presence {
  /** Hellos that came again, or after a later one. */
  repeats = 0;
  /**
   * This party's place in the queue, in which no clock's setting has a part. It starts at 0, and
   * moves behind anyone who has waited longer, by the difference. A hello's delay only makes its
   * sender seem newer, so two parties never both give way to each other.
   */
  place = 0;
  readonly #session: string;
  readonly #visitors = new Map<string, Visitor>();
  #arrivedAt = 0;

  constructor(session: string) {
    this.#session = session;
  }

  /** This party begins to wait. */
  arrive(): void {
    this.#arrivedAt = performance.now();
  }

  /** For how many whole milliseconds it has waited. */
  waited(): number {
    return Math.floor(performance.now() - this.#arrivedAt);
  }

  /** Whether a hello says anything new. One that does not is counted. */
  isNews(session: string, hello: Hello): boolean {
    const known = this.#visitors.get(session);
    if (known && hello.count <= known.hello.count) this.repeats++;
    else return !known || (!known.left && known.name === hello.name);
    return false;
  }

  /** Notes a verified hello that is news. Returns whether its sender needs to hear of that. */
  hear({ session, publicKey }: Sender, hello: Hello): boolean {
    const known = this.#visitors.get(session);
    const { name, place, routes, seen } = hello;
    const lead = hello.waited - this.waited();
    const givesWay = lead > 0 && this.place <= place;
    if (givesWay) this.place = Math.min(place + lead, Number.MAX_SAFE_INTEGER);
    // The map's order is that of the last hello, and the stalest entry makes room.
    this.#visitors.delete(session);
    this.#visitors.set(session, {
      ...{ session, publicKey, name, place, routes, hello },
      answered: seen.includes(this.#session),
      elder: lead > 0,
      heardAt: performance.now(),
      left: false,
    });
    if (this.#visitors.size > CAPACITY) {
      const all = [...this.#visitors.values()];
      this.#visitors.delete((all.find((other) => !isLive(other)) ?? all[0]).session);
    }
    return givesWay || !known || !isRecent(known);
  }

  leave(session: string): void {
    const visitor = this.#visitors.get(session);
    if (visitor) visitor.left = true;
  }

  /** The sessions to name in a hello. */
  seen(): string[] {
    const recent = [...this.#visitors.values()].filter(isRecent);
    recent.sort((a, b) => Number(a.answered) - Number(b.answered));
    return recent.slice(-MAX_LISTED).map(({ session }) => session);
  }

  /** Those that are known to be here now, by seniority. */
  live(): Visitor[] {
    return [...this.#visitors.values()].filter(isLive).sort(bySeniority);
  }

  /** How many sessions have had time to answer and have not. Recordings of old ones do that. */
  unanswered(): number {
    const all = [...this.#visitors.values()];
    return all.filter((it) => !it.answered && !it.left && silence(it) > ANSWER).length;
  }
}
