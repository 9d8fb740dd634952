import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Shamir } from '../../sharing/shamir.js';
import { kaplanMeier } from '../curves/kaplan-meier.js';
import { checkTestOptions, releaseWarnings } from './options.js';
import { byColumns, byRows, cohort, settle } from './plain.test-support.js';

async function run(parties, common) {
  const results = await settle(parties, { onWarning: () => undefined, ...common });
  for (const result of results) expect(result).toEqual({ ...results[0], status: 'fulfilled' });
  return results[0].value;
}

describe.each([
  ['columns', byColumns],
  ['rows', byRows],
])('split by %s', (_, split) => {
  // Group c has three people, in two strata, and one of them is never at risk of an event.
  const people = cohort('1a 2a 3a 4+a 1b 3b 5b 6+b 0+c 2c 4c').map((person, i) => ({
    ...person,
    stratum: `s${i % 2}`,
  }));
  const curves = { times: [2], minAtRisk: 1 };

  test('a group of the least size is released', async () => {
    const result = await run(split(people), { release: { events: true, minGroupSize: 3, curves } });
    expect(result.events.map(({ observed }) => observed)).toEqual([3, 3, 2]);
    expect(result.curves.map(({ points }) => points[0].survival)).toEqual([0.5, 0.75, 0.5]);
    expect(result).not.toHaveProperty('withheld');
  });

  test.each([
    [{ events: true, minGroupSize: 4 }, ['events']],
    [{ curves, minGroupSize: 4 }, ['curves']],
    [{ events: true, curves, minGroupSize: 2 ** 24 }, ['events', 'curves']],
  ])('a smaller group withholds all, and opens one bit (%#)', async (release, withheld) => {
    const spies = ['open', 'openProducts'].map((method) => vi.spyOn(Shamir.prototype, method));
    onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
    const onProgress = ({ stage }) => stage === 'release' && spies.map((spy) => spy.mockClear());
    const result = await run(split(people), { release, onProgress });
    expect(Object.keys(result)).toEqual(['chiSquare', 'degreesOfFreedom', 'pValue', 'withheld']);
    expect(result.withheld).toEqual(withheld);
    const opened = await Promise.all(spies.flatMap((spy) => spy.mock.results.map((r) => r.value)));
    expect(opened.flat().filter((value) => value < 2n ** 128n)).toEqual([0n, 0n, 0n]);
  });

  test('a point needs enough events of its own group since the time before', async () => {
    const timed = cohort('1a 2a 3a 5a 7a 8a 9+a 9+a 1b 3b 4b 7b 7b 8b 9+b 9+b');
    const release = { curves: { times: [2, 4, 6, 8, 9], minAtRisk: 1, minEvents: 2 } };
    const result = await run(split(timed), { release });
    // Events per stretch: 2, 1, 1, 2, 0 of eight in a, and 1, 2, 0, 3, 0 of eight in b.
    expect(result.curves.map(({ points }) => points.map(({ survival }) => survival))).toEqual([
      [6 / 8, null, null, 2 / 8, null],
      [null, 5 / 8, null, 2 / 8, null],
    ]);
  });

  test.each([{ minGroupSize: 2 }, { curves: { ...curves, minEvents: 2 } }])(
    'all must give the same limits (%#)',
    async (change) => {
      const parties = split(people).map((own, rank) => ({
        ...own,
        release: { curves, ...(rank === 1 && change) },
      }));
      const results = await settle(parties, { onWarning: () => undefined });
      expect(results.map(({ reason }) => reason.code)).toEqual(Array(3).fill('option_mismatch'));
    },
  );
});

test.each([
  [{ rho: 1 }, []],
  [{ release: { events: true } }, ['no_min_group_size']],
  [{ release: { events: true, minGroupSize: 0 } }, []],
  [{ release: { curves: { times: [1] } } }, ['no_min_group_size', 'no_min_events']],
  [{ rho: 1, release: { curves: { times: [1], minEvents: 5 }, minGroupSize: 9 } }, []],
  [{ rho: 1, release: { events: true, minGroupSize: 9 } }, ['weighted_events']],
  [{ rho: -1, release: { events: true, minGroupSize: 9 } }, ['weighted_events']],
  [{ rho: 1, horizon: 1, groupLevels: [1, 2], release: { events: true, minGroupSize: 9 } }, []],
])('the warnings for %j are %j', (options, codes) => {
  expect(releaseWarnings(options).map(({ code }) => code)).toEqual(codes);
});

test('warnings go to onWarning, or else to the console', async () => {
  const warn = vi.spyOn(console, 'warn').mockReturnValue();
  onTestFinished(() => warn.mockRestore());
  const heard = [];
  const parties = byColumns(cohort('1a 2b'));
  parties[2].onWarning = ({ code }) => heard.push(code);
  await settle(parties, { release: { events: true } });
  expect(heard).toEqual(['no_min_group_size', 'short_key']);
  expect(warn.mock.calls).toEqual(Array(2).fill([expect.stringContaining('minGroupSize')]));
});

test.each([
  [{ treshold: 2 }, /Did you mean "threshold"/],
  [{ release: { minGroupsize: 5 } }, /Did you mean "minGroupSize"/],
  [{ release: { curves: { times: [1], minimumEvents: 5 } } }, /Did you mean "minEvents"/],
  [{ minGroupSize: 5 }, /belongs in "release"/],
  [{ release: { minEvents: 5 } }, /belongs in "release.curves"/],
  [{ minAtRisk: 5 }, /belongs in "release.curves"/],
  [{ release: { minMatches: 50 } }, /belongs beside "match"/],
  [{ to: ['a'] }, /Every party gets the result/],
  [{ release: { minGroupSize: 2.5 } }, /least group size .* is 2.5/],
  [{ release: { minGroupSize: null } }, /least group size/],
  [{ release: { curves: { times: [1], minEvents: -1 } } }, /least number of events/],
  [{ threshold: 0 }, /threshold is 0/],
  [{ rho: 65 }, /rho/],
])('%j is refused, with or without a pool', async (options, message) => {
  expect(() => checkTestOptions(options)).toThrow(message);
  const [{ reason }] = await settle(byColumns(cohort('1a 2b')), options);
  expect(reason).toMatchObject({ code: 'invalid_option', message: expect.stringMatching(message) });
});

test('kaplanMeier refuses a misspelled option', () => {
  expect(() => kaplanMeier([], { confidance: 0.9 })).toThrow(/Did you mean "confidence"/);
});
