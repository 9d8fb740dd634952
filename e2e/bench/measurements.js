// What the benchmarks measure. Each section gives plain figures, with times in milliseconds.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { cohortSections } from './cohorts.js';
import { coxSections } from './cox.js';
import { engineSections } from './engine.js';
import { inRoom } from './platforms.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const pluck = (list, name) => list.map((item) => item[name]);

const GMP = `
import gmpy2, secrets, statistics, timeit
n, e, x = (gmpy2.mpz(secrets.randbits(2048) | 1 << 2047 | 1) for _ in range(3))
print(statistics.median(timeit.repeat(lambda: gmpy2.powmod(x, e, n), number=10, repeat=41)) * 100)`;

/** G: one GMP exponentiation with a 2048-bit modulus and exponent, or null without gmpy2. */
export function measureG() {
  const runs = ['/usr/bin/python3', 'python3'].map((python) => spawnSync(python, ['-c', GMP]));
  const run = runs.find(({ status }) => status === 0);
  return run ? Number(run.stdout) : null;
}

/** The rows of a sample file of lung. */
function read(name) {
  const text = readFileSync(
    new URL(`../../public/samples/lung-${name}.csv`, import.meta.url),
    'utf8',
  );
  return Papa.parse(text.trim(), { dynamicTyping: true }).data.slice(1);
}

function lung() {
  const groups = new Map(read('groups').map(([id, group]) => [id, group]));
  return read('outcomes').map(([id, time, event]) => ({ id, time, event, group: groups.get(id) }));
}

/** One collective call: it takes as long as its slowest party, and its traffic is that of all. */
async function collective({ all }, ...task) {
  const results = await all(...task);
  const [most, total] = [
    (name) => Math.max(...pluck(results, name)),
    (name) => sum(pluck(results, name)),
  ];
  const { value } = results[0];
  return {
    ms: most('ms'),
    longestTask: most('longestTask'),
    bytes: total('bytes'),
    messages: total('messages'),
    value,
  };
}

async function repeat(times, work) {
  const runs = [];
  while (runs.length < times) runs.push(await work());
  return runs;
}

/** The luck of the draw moves a mean of 20 keys by a fifth; this figure leaves it out. */
const atExpected = (runs) =>
  (sum(pluck(runs, 'ms')) * runs[0].value.expected) /
  sum(runs.map(({ value }) => value.candidates));

async function keys(room, count) {
  const runs = await repeat(count, () => collective(room, 'generate'));
  const mean = (name) => sum(pluck(runs, name)) / count;
  const candidates = sum(runs.map(({ value }) => value.candidates)) / count;
  return {
    keys: count,
    ms: mean('ms'),
    candidates,
    candidatesPerSecond: (1000 * candidates) / mean('ms'),
    msAtExpectedCandidates: atExpected(runs),
    // A batch of 64 takes 7 rounds at threshold 1, and several batches are under way at once.
    rounds: (7 * candidates) / 64,
    messages: mean('messages'),
    bytes: mean('bytes'),
    longestTask: Math.max(...pluck(runs, 'longestTask')),
  };
}

async function lungOnce(room, task) {
  const run = await collective(room, task, { people: lung() });
  if (run.value.chiSquare.toFixed(8) === '10.32674195') return run;
  throw new Error('The statistic of lung is wrong.');
}

async function lungBy(room, task) {
  const runs = await repeat(5, () => lungOnce(room, task));
  const [{ ms: firstMs, bytes, messages }] = runs;
  const longestTask = Math.max(...pluck(runs, 'longestTask'));
  return { ms: median(pluck(runs, 'ms')), firstMs, bytes, messages, longestTask };
}

const mainJob = (count) => async (room) => ({
  keygen: await keys(room, count),
  byColumns: await lungBy(room, 'byColumns'),
  byRows: await lungBy(room, 'byRows'),
});

/**
 * How many times as long the main job takes through the relay. The same tabs do it in two rooms in
 * turns, so that the machine's drift falls on both alike.
 */
async function againstRelay(room, count) {
  await room.all('swapRooms');
  await room.join({ route: 'relay' });
  const compare = async (turns, work, cost) => {
    const inOther = () => room.all('swapRooms').then(work);
    const pairs = await repeat(turns, async () => [await inOther(), await inOther()]);
    const [direct, relay] = [0, 1].map((i) => cost(pluck(pairs, i)));
    return { direct, relay };
  };
  const lungIn = (task) =>
    compare(
      15,
      () => lungOnce(room, task),
      (runs) => median(pluck(runs, 'ms')),
    );
  return {
    key: await compare(Math.ceil(count / 2), () => collective(room, 'generate'), atExpected),
    byColumns: await lungIn('byColumns'),
    byRows: await lungIn('byRows'),
  };
}

/** The sections by name, each a function of the site and of the number of keys to average. */
export const sections = {
  chromium: (site, count) => inRoom(site, {}, mainJob(count)),

  relayed: (site, count) => inRoom(site, { route: 'direct' }, (room) => againstRelay(room, count)),

  delayed: (site, count) =>
    inRoom(site, { delay: 25 }, async (room) => ({
      roundTrip: median(pluck(await repeat(5, () => collective(room, 'roundTrip')), 'ms')),
      keygen: await keys(room, count),
    })),

  oneOwner: (site) => inRoom(site, { size: 1 }, async ({ all }) => (await all('oneOwner'))[0]),

  proofs: (site) =>
    inRoom(site, {}, async (room) => {
      await room.all('generate');
      const { ms: setup } = await collective(room, 'makeVerifiable');
      const pairs = await repeat(7, async () => ({
        plain: await collective(room, 'decryptBatch', { verify: false }),
        proved: await collective(room, 'decryptBatch', { verify: true }),
      }));
      const time = (name) => median(pluck(pluck(pairs, name), 'ms'));
      const longestTask = Math.max(...pluck(pluck(pairs, 'proved'), 'longestTask'));
      return { setup, plain: time('plain'), proved: time('proved'), longestTask };
    }),

  cohort: (site) =>
    inRoom(site, {}, async (room) => {
      await room.all('generate');
      const small = await collective(room, 'byColumns', { count: 10_000 });
      const large = await collective(room, 'byColumns', { count: 100_000 });
      return { small, large, peakMegabytes: await room.peakMemory() };
    }),

  throughput: (site) =>
    inRoom(site, { size: 2 }, async (room) => {
      const length = 2 ** 26;
      const pairs = await repeat(5, async () => ({
        bare: await collective(room, 'bareChannel', { length }),
        pool: await collective(room, 'largeMessage', { length }),
      }));
      const rate = (name) => length / 1000 / median(pluck(pluck(pairs, name), 'ms'));
      const longestTask = Math.max(...pluck(pluck(pairs, 'pool'), 'longestTask'));
      return { bare: rate('bare'), pool: rate('pool'), longestTask };
    }),

  ...engineSections(collective),
  ...cohortSections(collective, read, lung),
  ...coxSections(collective),

  five: (site, count) => inRoom(site, { size: 5 }, mainJob(Math.ceil(count / 4))),
  node: (site, count) => inRoom(site, { platform: 'node' }, mainJob(Math.ceil(count / 4))),
  firefox: (site, count) => inRoom(site, { platform: 'firefox' }, mainJob(Math.ceil(count / 4))),
};
