import { describe, expect, it } from 'vitest';
import cases from '../fixtures/coxph.json' with { type: 'json' };
import { boundsFor } from './bounds.js';
import { inverseSteps } from './inverse.js';
import {
  dealOut,
  expectAnswer,
  plainCox,
  randomData,
  run,
  runWithinMasks,
  settle,
} from './plain.test-support.js';

const named = (name: string) => cases.find((each) => each.name === name);
const small = randomData(1);

describe('coxRegression', () => {
  it.each(['veteran', 'heavy ties', 'heavy ties, by Breslow', 'strata of one and two'])(
    'is tested against a plain implementation that agrees with R on %s',
    (name) => {
      const { coefficients, standardErrors, statistics } = plainCox(named(name));
      const expected = named(name);
      expect([coefficients, standardErrors, statistics].flat()).toEqual(
        [expected.coefficients, expected.standardErrors, expected.statistics]
          .flat()
          .map((value) => expect.closeTo(value, 7)),
      );
    },
  );

  it.each([
    [1, 3, 'rows'],
    [2, 3, 'overlap'],
    [7, 5, 'columns'],
  ])(
    'agrees with it on the model of seed %i, among %i parties, by %s',
    async (seed, size, split) => {
      const data = randomData(seed);
      const result = await runWithinMasks(dealOut(data, split, size));
      expectAnswer(result, plainCox(data));
      expect(result.matched).toBe(split === 'overlap' ? data.time.length : undefined);
    },
  );

  it('names the levels of a factor, gives null for redundant terms, and derives the rest', async () => {
    const expected = named('heavy ties');
    const [a, b] = expected.columns;
    const data = {
      ...expected,
      columns: [a, b.map((x) => (x ? 'yes' : 'no')), a.map((x) => 3 - x)],
    };
    const covariates = ['x0', { name: 'x1', levels: ['no', 'yes', 'never'] }, 'x2'];
    const result = await run(dealOut(data, 'columns').map((each) => ({ ...each, covariates })));
    expectAnswer(result, {
      ...expected,
      coefficients: [...expected.coefficients, null, null],
      standardErrors: [...expected.standardErrors, null, null],
    });
    expect(result.terms.map(({ name }) => name)).toEqual(['x0', 'x1=yes', 'x1=never', 'x2']);
    expect(Object.values(result.terms[3])).toEqual(['x2', null, null, null, null, null, null]);
    const [beta, error] = [expected.coefficients[0], expected.standardErrors[0]];
    expect(result.terms[0]).toMatchObject({
      hazardRatio: expect.closeTo(Math.exp(beta), 6),
      lower: expect.closeTo(Math.exp(beta - 1.959964 * error), 6),
      upper: expect.closeTo(Math.exp(beta + 1.959964 * error), 6),
    });
    // With two degrees of freedom, the tail of chi-square is an exponential.
    expect(result.tests.wald.pValue / Math.exp(-expected.statistics[1] / 2)).toBeCloseTo(1, 5);
  });

  it('gives no figures without an event', async () => {
    const data = { ...small, event: small.event.map(() => 0) };
    expect(await run(dealOut(data, 'columns'))).toEqual({ status: 'no_events', steps: 0 });
  });

  it('refuses fewer than five records a term, though the padding would make them enough', async () => {
    const nine = (column) => column.slice(0, 9);
    const data = { ...small, time: nine(small.time), columns: [small.time, small.stratum] };
    const outcomes = await settle(dealOut(data, 'rows'));
    expect(outcomes.map(({ reason }) => reason.code)).toEqual(Array(3).fill('too_few_records'));
  });

  it.each([
    [{ covariates: [] }, /one or more/],
    [{ covariates: ['x0', 'x0'] }, /twice/],
    [{ covariates: [{ name: 'x0', levels: ['a'] }] }, /2 to 21 different levels/],
    [{ covariates: Array.from({ length: 21 }, (_, i) => `x${i}`) }, /21 terms/],
    [{ covariates: ['x0', 'toString'] }, /No party holds the covariate "toString"/],
    [{ ties: 'exact' }, /"efron" or "breslow"/],
    [{ tie: 'efron' }, /Did you mean "ties"/],
    [{ strata: 'x0' }, /no option "strata"/],
    [{ to: ['a'] }, /Every party gets the result/],
    [{ strataLevels: [0, 1] }, /strata are on the outcomes/],
  ])('refuses %j', async (change, message) => {
    const parties = dealOut({ ...small, columns: [small.time] }, 'columns');
    await expect(run(parties.map((each) => ({ ...each, ...change })))).rejects.toThrow(message);
  });

  it('refuses parties whose models or roles do not fit', async () => {
    const [a, b, c] = dealOut({ ...small, columns: [small.time] }, 'columns');
    await expect(run([a, b, { ...c, covariates: ['y'] }])).rejects.toThrow(
      /disagree on "covariates"/,
    );
    await expect(run([a, b, b])).rejects.toThrow(/"b" and "c" each hold the covariate "x0"/);
    await expect(run([c, b, c])).rejects.toThrow(/outcomes come from no one/);
  });

  it.each([NaN, 1e31, 1e-31, '3', undefined])(
    'refuses the value %s at its owner',
    async (value) => {
      const data = { ...small, columns: [small.time.with(2, value)] };
      const [own, ...others] = await settle(dealOut(data, 'rows'));
      expect(own.reason.message).toMatch(/^records\[1\]: the covariate "x0"/);
      for (const { reason } of others) expect(reason.message).not.toMatch(/x0/);
    },
  );

  it('stops at every party when one cancels during the fit', async () => {
    const controller = new AbortController();
    const onProgress = ({ stage }) => stage === 'fit' && controller.abort();
    const [first, ...others] = dealOut(small, 'columns');
    const outcomes = await settle([{ ...first, signal: controller.signal, onProgress }, ...others]);
    expect(outcomes.map(({ reason }) => reason.name)).toEqual([
      'AbortError',
      'PeerError',
      'PeerError',
    ]);
  });

  it('keeps the inverse of a singular matrix within its bound, for any number of rows', () => {
    for (let bits = 2; bits < 20; bits++) {
      const bounds = boundsFor(2 ** bits);
      const growth = inverseSteps(bounds).reduce((all, { intercept }) => all * intercept, 1);
      expect(Math.log2(growth) - bounds.mostInformation).toBeLessThan(bounds.inverseBits - 1);
    }
  });
});
