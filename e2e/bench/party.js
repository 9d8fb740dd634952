// One party of the benchmarks, in a page or in a Node process. `Tacit` is the built library.
import { modInv } from 'bigint-mod-arith';
import * as theirs from 'paillier-bigint';
import { madeUpOptions } from './cohorts-party.js';
import { coxOptions } from './cox-party.js';
import { runWork } from './engine-party.js';

let pool, key;
/** The pool and key of a second room, for comparing two in turns. */
let other = [];
let longestTask = 0;

if (globalThis.PerformanceObserver?.supportedEntryTypes.includes('longtask')) {
  new PerformanceObserver((list) => {
    longestTask = Math.max(longestTask, ...list.getEntries().map(({ duration }) => duration));
  }).observe({ type: 'longtask' });
}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const barrier = () => Promise.all([pool.broadcast(null), pool.recvAll()]);
const sent = (unit) => [...pool.traffic().values()].reduce((total, peer) => total + peer[unit], 0);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function time(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Times one collective call, from a common start. */
async function measure(work) {
  await pause(50);
  await barrier();
  longestTask = 0;
  const [bytes, messages] = [sent('bytesSent'), sent('messagesSent')];
  let value;
  const ms = await time(async () => (value = await work()));
  await pause(20);
  const traffic = { bytes: sent('bytesSent') - bytes, messages: sent('messagesSent') - messages };
  return { ms, value, longestTask, ...traffic };
}

/** Holds every frame that a data channel receives for `ms`. Call it before joining. */
function delayFrames(ms) {
  const { set } = Object.getOwnPropertyDescriptor(RTCDataChannel.prototype, 'onmessage');
  Object.defineProperty(RTCDataChannel.prototype, 'onmessage', {
    set(handler) {
      set.call(this, handler && ((event) => setTimeout(handler, ms, event)));
    },
  });
}

/** A made-up cohort that every party can derive for itself. */
function cohort(count) {
  const mix = (i, salt) => Math.imul(Math.imul(i + salt, 0x9e3779b1) ^ (i >>> 3), 0x85ebca6b) >>> 8;
  return Array.from({ length: count }, (_, i) => ({
    id: `P${(i * 7919) % count}`,
    time: 1 + (i % 3650),
    event: i < 3650 || mix(i, 1) % 10 < 7,
    group: mix(i, 2) % 4,
  }));
}

/** The usual way to fill a bare data channel: full-size frames, up to a megabyte ahead. */
async function fillBareChannel(length) {
  const [isSender, other] = [pool.rank === 0, pool.parties[1 - pool.rank]];
  const connection = new RTCPeerConnection({ iceServers: [] });
  const channel = connection.createDataChannel('bare', { negotiated: true, id: 0 });
  const next = (target, event) => new Promise((resolve) => (target[event] = resolve));
  const opened = next(channel, 'onopen');
  const describe = async () => {
    await connection.setLocalDescription();
    await pause(300);
    await pool.send(other, connection.localDescription.toJSON(), { id: 'bare' });
  };
  if (isSender) await describe();
  await connection.setRemoteDescription(await pool.recv(other, { id: 'bare' }));
  if (!isSender) await describe();
  await opened;

  channel.binaryType = 'arraybuffer';
  channel.bufferedAmountLowThreshold = 2 ** 19;
  const frame = new Uint8Array(Math.min(connection.sctp.maxMessageSize, 2 ** 18));
  let received = 0;
  const finished = new Promise((resolve) => {
    channel.onmessage = ({ data }) => {
      received += data.byteLength;
      if (!isSender && received >= length) channel.send(new Uint8Array(1));
      if (isSender || received >= length) resolve();
    };
  });
  const result = await measure(async () => {
    for (let at = 0; isSender && at < length; at += frame.length) {
      if (channel.bufferedAmount > 2 ** 20) await next(channel, 'onbufferedamountlow');
      channel.send(frame);
    }
    await finished;
  });
  await barrier();
  connection.close();
  return result;
}

/** What the benchmarks can ask of a party. */
export const tasks = {
  async join({ invite, name, delay, ...options }) {
    if (delay) delayFrames(delay);
    pool = await Tacit.joinRoom(invite, { name, iceServers: [], ...options });
  },

  swapRooms() {
    [other, [pool, key]] = [[pool, key], other];
  },

  leave: () => Promise.all([pool?.close(), other[0]?.close()]),

  roundTrip: () =>
    measure(() =>
      pool.rank === 0
        ? pool.broadcast(0, { id: 'ping' })
        : pool.recv(pool.parties[0], { id: 'ping' }),
    ),

  generate: () =>
    measure(async () => {
      let candidates = 0;
      let expected;
      const onProgress = ({ stage, done, total }) => {
        if (stage === 'search') [candidates, expected] = [done, total];
      };
      key = await Tacit.DistributedPaillier.generate(pool, { onProgress });
      return { candidates, expected };
    }),

  makeVerifiable: () => measure(() => key.makeVerifiable()),

  /** Decrypts 50 ciphertexts for all, with or without proofs. */
  async decryptBatch({ verify }) {
    const values = Array.from({ length: 50 }, (_, i) => BigInt(i));
    const id = 'batch';
    const own = pool.rank === 0 && (await key.encryptSequence(values, { bulk: true }));
    if (own) await pool.broadcast(own, { id });
    const ciphertexts = own || (await pool.recv(pool.parties[0], { id }));
    return measure(async () => {
      const plaintexts = await key.decryptSequence(ciphertexts, { verify });
      if (plaintexts.join() !== values.join()) throw new Error('Wrong decryption.');
    });
  },

  async byColumns({ people, count }) {
    const records = pool.rank < 2 ? (people ?? cohort(count)) : [];
    const own = [{ outcomes: records }, { groups: records }][pool.rank];
    return measure(() => Tacit.logRank(pool, { ...own, key }));
  },

  byRows({ people }) {
    const records = people.filter((_, i) => i % pool.size === pool.rank);
    const grid = { horizon: 1022, groupLevels: ['female', 'male'] };
    return measure(() => Tacit.logRank(pool, { records, ...grid }));
  },

  /** `parts` has each party's options. Without it they are made up. */
  onCohort({ parts, ...plan }) {
    const options = parts?.[pool.rank] ?? madeUpOptions(pool.rank, plan);
    const starts = {};
    const onProgress = ({ stage }) => (starts[stage] ??= performance.now());
    return measure(async () => {
      const result = await Tacit.logRank(pool, { ...options, onProgress });
      const times = [...Object.values(starts), performance.now()];
      const stages = Object.keys(starts).map((stage, i) => [stage, times[i + 1] - times[i]]);
      return { ...result, stages };
    });
  },

  cox(plan) {
    const options = coxOptions(pool.rank, plan);
    return measure(() => Tacit.coxRegression(pool, options));
  },

  secureWork: (plan) => runWork(pool, plan, measure),

  largeMessage({ length }) {
    const [sender, receiver] = pool.parties;
    const message = new Uint8Array(pool.name === sender ? length : 0).fill(7);
    return measure(async () => {
      await (pool.name === sender ? pool.send(receiver, message) : pool.recv(sender));
    });
  },

  bareChannel: ({ length }) => fillBareChannel(length),

  /** Milliseconds per value on one thread, ours and paillier-bigint's in turns under one key. */
  async oneOwner() {
    const workers = new Tacit.Workers({ size: 1 });
    const primes = (await Tacit.Paillier.generate({ workers })).exportPrimes();
    const ours = await Tacit.Paillier.fromPrimes(primes, { workers });
    const [n, phi] = [primes.p * primes.q, (primes.p - 1n) * (primes.q - 1n)];
    const published = Tacit.Paillier.fromPublicKey({ n }, { workers });
    const publicKey = new theirs.PublicKey(n, n + 1n);
    const privateKey = new theirs.PrivateKey(phi, modInv(phi, n), publicKey, primes.p, primes.q);
    const values = Array.from({ length: 2000 }, (_, i) => BigInt(i) * 1_000_003n);
    const few = values.slice(-20);
    const ciphertexts = await ours.encryptSequence(few);
    const check = (plaintexts) => {
      if (plaintexts.join() !== few.join()) throw new Error('Wrong decryption.');
    };
    const contenders = {
      encrypt: () => published.encryptSequence(few),
      ownerEncrypt: () => ours.encryptSequence(few),
      theirEncrypt: () => few.map((value) => publicKey.encrypt(value)),
      decrypt: async () => check(await ours.decryptSequence(ciphertexts)),
      theirDecrypt: () => check(ciphertexts.map(({ value }) => privateKey.decrypt(value))),
    };
    const samples = { bulk: [] };
    let longest = 0;
    for (let run = 0; run < 9; run++) {
      for (const [name, work] of Object.entries(contenders)) {
        (samples[name] ??= []).push((await time(work)) / few.length);
      }
      // paillier-bigint runs on the page's thread, so its long tasks must not count.
      await pause(50);
      longestTask = 0;
      // A new key object draws a new base, and so builds a new table.
      const fresh = Tacit.Paillier.fromPublicKey({ n }, { workers });
      samples.bulk.push((await time(() => fresh.encryptSequence(values, { bulk: true }))) / 2000);
      longest = Math.max(longest, longestTask);
    }
    workers.close();
    const medians = Object.entries(samples).map(([name, times]) => [name, median(times)]);
    return { ...Object.fromEntries(medians), longestTask: longest };
  },
};
