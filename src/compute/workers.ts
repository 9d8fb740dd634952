import { coreCount, startThread } from '#threads';
import { integerOption, onAbort, throwIfAborted } from '../call.js';
import { AbortError, TacitError } from '../errors.js';
import { checkOptions } from '../options.js';
import { chunks, concat } from '../math/arrays.js';
import type { Jobs, Reply, Request, Thread, ThreadEvents } from './thread.js';

/** Options of {@link Workers}. */
export interface WorkersOptions {
  /** The most threads to run at once. Defaults to the number of cores, up to 8. */
  size?: number;
  /**
   * Where your site serves `tacit.worker.js`, for pages whose Content Security Policy forbids
   * `blob:` workers. Ignored in Node.
   */
  url?: string | URL;
}

interface Task {
  readonly request: Request;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** A thread, and the task that it is running. */
interface Slot {
  readonly thread: Thread;
  task?: Task;
}

/** Idle threads end after this many milliseconds, and with them the tables and keys they hold. */
const IDLE_TIME = 20_000;

const start: (events: ThreadEvents, url?: string | URL) => Thread = startThread;
const closedError = (): AbortError =>
  new AbortError('closed', 'The workers were closed. Use a new pool or new Workers.');

/**
 * Threads for heavy arithmetic: Web Workers in a browser, worker threads in Node. They start when
 * first needed, end when idle, and never keep a Node process alive while idle.
 */
export class Workers {
  /** The most threads that run at once. */
  readonly size: number;
  readonly #url: string | URL | undefined;
  readonly #slots = new Set<Slot>();
  readonly #queue = new Set<Task>();
  #idleTimer: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  constructor(input: WorkersOptions = {}) {
    checkOptions(input, ['size', 'url']);
    const { size = Math.min(coreCount(), 8), url } = input;
    this.size = integerOption('size', size, 1, 256);
    this.#url = url;
  }

  /**
   * Runs one job on the first thread that is free.
   * @internal
   */
  run<Name extends keyof Jobs>(
    job: Name,
    args: Parameters<Jobs[Name]>,
    { signal }: { signal?: AbortSignal } = {},
  ): Promise<ReturnType<Jobs[Name]>> {
    let unwatch: (() => void) | undefined;
    return new Promise<ReturnType<Jobs[Name]>>((resolve, reject) => {
      if (this.#closed) throw closedError();
      throwIfAborted(signal);
      const task: Task = { request: { job, args }, resolve, reject };
      // Jobs are short, so one that has started is left to end, and its result is dropped.
      unwatch = onAbort(signal, (reason) => {
        this.#queue.delete(task);
        reject(reason);
      });
      this.#queue.add(task);
      this.#dispatch();
    }).finally(() => unwatch?.());
  }

  /**
   * Spreads `items` over the threads in batches of at most `batchSize`, and joins the results in
   * order. `onBatch` hears how many items are finished.
   * @internal
   */
  async map<Item, Result>(
    items: readonly Item[],
    batchSize: number,
    work: (batch: Item[]) => Promise<Result[]>,
    onBatch?: (done: number) => void,
  ): Promise<Result[]> {
    const size = Math.max(1, Math.min(batchSize, Math.ceil(items.length / this.size)));
    let done = 0;
    const results = chunks(items, size).map(async (batch) => {
      const result = await work(batch);
      done += batch.length;
      onBatch?.(done);
      return result;
    });
    return concat(await Promise.all(results));
  }

  /** Ends all threads. Work that is under way rejects with an `AbortError`. */
  close(): void {
    this.#closed = true;
    clearTimeout(this.#idleTimer);
    for (const task of this.#queue) task.reject(closedError());
    this.#queue.clear();
    for (const slot of this.#slots) this.#retire(slot, closedError());
  }

  #dispatch(): void {
    for (const task of this.#queue) {
      let slot = [...this.#slots].find((candidate) => !candidate.task);
      if (!slot && this.#slots.size >= this.size) return;
      this.#queue.delete(task);
      try {
        slot ??= this.#open();
        slot.thread.post(task.request);
        slot.task = task;
        slot.thread.setBusy(true);
      } catch (cause) {
        task.reject(startError(cause));
      }
    }
  }

  #open(): Slot {
    const events: ThreadEvents = {
      onReply: (reply) => {
        this.#finish(slot, reply);
      },
      onError: (cause) => {
        this.#retire(slot, startError(cause));
        this.#dispatch();
      },
    };
    const slot: Slot = { thread: start(events, this.#url) };
    this.#slots.add(slot);
    return slot;
  }

  #finish(slot: Slot, reply: Reply): void {
    const { task } = slot;
    if (!task) return;
    if ('failure' in reply) {
      const message = `The computation "${task.request.job}" failed: ${reply.failure}`;
      task.reject(new TacitError('job_failed', message));
    } else {
      task.resolve(reply.result);
    }
    slot.task = undefined;
    slot.thread.setBusy(false);
    this.#dispatch();
    this.#retireWhenIdle();
  }

  #retireWhenIdle(): void {
    clearTimeout(this.#idleTimer);
    this.#idleTimer = setTimeout(() => {
      for (const slot of this.#slots) if (!slot.task) this.#retire(slot, closedError());
    }, IDLE_TIME);
    (this.#idleTimer as { unref?: () => void }).unref?.();
  }

  #retire(slot: Slot, error: Error): void {
    this.#slots.delete(slot);
    slot.thread.terminate();
    slot.task?.reject(error);
    slot.task = undefined;
  }
}

function startError(cause: unknown): TacitError {
  return new TacitError(
    'worker_failed',
    'A worker could not start, or crashed. If the page has a Content Security Policy, allow ' +
      '"worker-src blob:", or serve tacit.worker.js yourself and pass new Workers({ url }).',
    { cause },
  );
}
