import { InputError } from '../errors.js';
import * as arithmetic from './operations/arithmetic.js';
import * as arrays from './operations/arrays.js';
import * as comparisons from './operations/comparisons.js';
import * as inputs from './operations/inputs.js';
import * as matrices from './operations/matrices.js';
import * as ordering from './operations/ordering.js';
import * as statistics from './operations/statistics.js';
import { Secret } from './secret.js';
import type { Secure } from './secure-types.js';
import type { Thread } from './session.js';

/** Those that one may expect to take any number of secrets, as `Math.min` does. */
const SEEM_VARIADIC = [
  ...Object.keys({ ...statistics, ...ordering }),
  'concat',
  'and',
  'or',
  'xor',
];

type Operation = (thread: Thread, ...args: never[]) => unknown;

function refusingExtras(name: string, run: Operation): Operation {
  return (thread, ...args) => {
    // `map` and `reduce` pass more arguments too, but no secrets.
    const extra = args.slice(run.length - 1).some((it: unknown) => it instanceof Secret);
    if (!extra) return run(thread, ...args);
    const message = `"${name}" was given too many secrets. Give the rest in a list, in its options or in another call.`;
    throw new InputError('invalid_option', message);
  };
}

const threads = new WeakMap<Secure, Thread>();

/** The operations, on one thread. They check their arguments; {@link Secure} gives their types. */
export function secureOn(thread: Thread): Secure {
  const operations: Record<keyof Secure, Operation> = {
    ...inputs,
    ...arithmetic,
    ...comparisons,
    ...arrays,
    ...ordering,
    ...statistics,
    ...matrices,
  };
  const bound = Object.entries(operations).map(([name, run]) => [
    name,
    (SEEM_VARIADIC.includes(name) ? refusingExtras(name, run) : run).bind(undefined, thread),
  ]);
  const secure = Object.fromEntries(bound) as Secure;
  threads.set(secure, thread);
  return secure;
}

/** The thread behind what a coroutine was given. */
export function threadOf(secure: Secure): Thread {
  const thread = threads.get(secure);
  if (thread) return thread;
  const message = 'The first argument of a coroutine is the "secure" of the calling program.';
  throw new InputError('invalid_option', message);
}
