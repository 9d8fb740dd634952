// Sets the figures against the targets.
import { reportCohorts } from './cohorts.js';
import { reportCox } from './cox.js';
import { reportEngine } from './engine.js';

const number = (value) => Number(value.toPrecision(3)).toLocaleString('en');
const seconds = (ms) => `${number(ms / 1000)} s`;
const megabytes = (bytes) => `${number(bytes / 1e6)} MB`;

/** One row per figure: the work, what was measured, the target, and whether it was met. */
export function tabulate({
  G,
  chromium,
  relayed,
  delayed,
  oneOwner,
  proofs,
  cohort,
  throughput,
  ...others
}) {
  const rows = [];
  const add = (work, measured, target = '', met) => {
    rows.push([work, measured, target, met === undefined ? '' : met ? 'met' : 'MISSED']);
  };
  const timed = (work, ms, most, more = '') => {
    const measured = `${seconds(ms)}${G ? `, ${number(ms / G)} G` : ''}${more}`;
    add(work, measured, most && `${number(most)} G`, G && most ? ms / G <= most : undefined);
  };
  const keygen = (work, figures, most) => {
    timed(`${work}, mean of ${figures.keys}`, figures.ms, most);
    const rate = `${number(figures.candidatesPerSecond)} candidates/s`;
    timed(
      '  at the expected number of candidates',
      figures.msAtExpectedCandidates,
      undefined,
      `; ${rate}`,
    );
  };
  const mainJob = (prefix, figures, targets = []) => {
    keygen(`${prefix}key generation`, figures.keygen, targets[0]);
    const { rounds, messages, bytes } = figures.keygen;
    if (!prefix)
      add(
        '  per key',
        `${number(rounds)} rounds, ${number(messages)} messages, ${megabytes(bytes)}`,
      );
    [
      ['columns', figures.byColumns],
      ['rows', figures.byRows],
    ].forEach(([split, lung], i) => {
      const more = `; first run ${seconds(lung.firstMs)}; ${megabytes(lung.bytes)}`;
      timed(`${prefix}lung by ${split}`, lung.ms, targets[i + 1], more);
    });
  };
  const faster = (work, ours, theirs, least) => {
    const measured = `${number(ours)} ms against ${number(theirs)} ms, ${number(theirs / ours)} times`;
    add(work, measured, `${least} times`, theirs / ours >= least);
  };

  add('G, one GMP exponentiation', G ? `${number(G)} ms` : 'needs python3-gmpy2');
  if (chromium) mainJob('', chromium, [4500, 500, 280]);
  if (relayed) {
    for (const [work, { direct, relay }] of [
      ['a key', relayed.key],
      ['lung by columns', relayed.byColumns],
      ['lung by rows', relayed.byRows],
    ]) {
      const measured = `${seconds(relay)} against ${seconds(direct)}, ${number(relay / direct)} times`;
      add(`${work}, relay against WebRTC`, measured, '1.5 times', relay / direct <= 1.5);
    }
  }
  if (delayed)
    keygen(`key generation at ${number(delayed.roundTrip)} ms a round trip`, delayed.keygen);
  if (delayed && chromium) {
    const ratio = chromium.keygen.candidatesPerSecond / delayed.keygen.candidatesPerSecond;
    add(
      '  time per candidate, against no delay',
      `${number(ratio)} times`,
      '1.5 times',
      ratio <= 1.5,
    );
  }
  if (oneOwner) {
    faster('encryption with the public key', oneOwner.encrypt, oneOwner.theirEncrypt, 3);
    faster("encryption by the key's owner", oneOwner.ownerEncrypt, oneOwner.theirEncrypt, 3);
    faster('bulk encryption of 2,000', oneOwner.bulk, oneOwner.theirEncrypt, 40);
    faster('decryption', oneOwner.decrypt, oneOwner.theirDecrypt, 4);
  }
  if (proofs) {
    timed('making a key verifiable', proofs.setup);
    timed('proved decryption of 50', proofs.proved);
    const ratio = proofs.proved / proofs.plain;
    add('  against no proofs', `${number(ratio)} times`, '1.3 times', ratio <= 1.3);
  }
  if (cohort) {
    const { small, large, peakMegabytes: peak } = cohort;
    timed('100,000 records by columns', large.ms, 27_000, `; ${megabytes(large.bytes)}`);
    const ratio = large.ms / small.ms;
    add('  against 10,000 records', `${number(ratio)} times`, '11 times', ratio <= 11);
    if (peak) add('  memory of the largest tab', `${number(peak)} MB`, '1 GB', peak < 1000);
  }
  if (throughput) {
    const { pool, bare } = throughput;
    const measured = `${number(pool)} MB/s against ${number(bare)}, ${number((100 * pool) / bare)}%`;
    add('large messages', measured, '80%', pool / bare >= 0.8);
  }
  const watched = [chromium?.keygen, chromium?.byColumns, chromium?.byRows, delayed?.keygen];
  const tasks = [...watched, oneOwner, proofs, cohort?.small, cohort?.large, throughput].filter(
    Boolean,
  );
  const longest = Math.max(...tasks.map(({ longestTask }) => longestTask));
  if (tasks.length > 0) {
    add(
      "longest task on a page's thread",
      longest ? `${number(longest)} ms` : 'under 50 ms',
      '100 ms',
      longest <= 100,
    );
  }
  for (const [name, prefix] of [
    ['five', 'five parties: '],
    ['node', 'Node: '],
    ['firefox', 'Firefox: '],
  ]) {
    if (others[name]) mainJob(prefix, others[name]);
  }
  reportEngine(others, { add, timed, number, megabytes });
  reportCohorts(others, { add, timed, number, megabytes });
  reportCox(others, { add, timed, number, megabytes });
  return [['Work', 'Measured', 'Target', ''], ...rows];
}

/** The rows in aligned columns. */
export function align(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map((row) =>
      row
        .map((cell, i) => cell.padEnd(widths[i]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
