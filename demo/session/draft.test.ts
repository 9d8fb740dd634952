import { checkPlan } from 'tacit-mpc/study';
import { describe, expect, it } from 'vitest';
import { EMPTY_DRAFT, horizonAbove, omissionIn, toDraft, toPlan } from './draft.js';

const rows = { ...EMPTY_DRAFT, grid: true, horizon: '100', groupLevels: ' a, b \n\nc\n' };

describe('a draft', () => {
  it('becomes a plan, and back', () => {
    const plan = toPlan(
      { ...rows, stratified: true, strataLevels: 'x', curves: true, times: '1, 2.5;7' },
      'rows',
    );
    expect(plan).toEqual({
      split: 'rows',
      horizon: 100,
      step: 1,
      groupLevels: ['a, b', 'c'],
      strataLevels: ['x'],
      rho: 0,
      release: {
        events: false,
        minGroupSize: 10,
        curves: { times: [1, 2.5, 7], minAtRisk: 10, minEvents: 5 },
      },
    });
    expect(checkPlan(plan)).toEqual(plan);
    expect(toPlan(toDraft(plan), 'rows')).toEqual(plan);
  });

  it('puts the reference level of a Cox model first, and can be changed again', () => {
    const covariates = [
      { name: 'stage', numeric: true, levels: ['1', '2', '3'], reference: '2' },
      { name: 'age', numeric: true, levels: ['60', '70'] },
    ];
    const plan = checkPlan(toPlan({ ...rows, cox: true, covariates }, 'rows'));
    const expected = [{ name: 'stage', levels: ['2', '1', '3'] }, 'age'];
    expect(plan).toEqual({ analysis: 'cox', split: 'rows', covariates: expected, ties: 'efron' });
    expect(toPlan(toDraft(plan), 'rows')).toEqual(plan);
  });

  it('proposes the overlap and exact times, unless told otherwise', () => {
    const common = { rho: 0, release: { events: false } };
    const equal = { split: 'columns', stratified: false, ...common };
    const exact = { split: 'rows', groupLevels: ['a, b', 'c'], ...common };
    expect(toPlan(EMPTY_DRAFT, 'columns')).toEqual({ ...equal, match: 'overlap', minMatches: 10 });
    expect(toPlan({ ...EMPTY_DRAFT, groupLevels: rows.groupLevels }, 'rows')).toEqual(exact);
    for (const plan of [equal, exact]) expect(toPlan(toDraft(plan), plan.split)).toEqual(plan);
  });

  it.each([
    [{ horizon: '' }, 'horizon'],
    [{ step: '0' }, 'step'],
    [{ step: '0.001' }, 'Use a longer step'],
    [{ groupLevels: 'a\na' }, 'different labels'],
    [{ stratified: true }, 'strata'],
    [{ rho: '0.5' }, 'rho'],
    [{ curves: true, times: '5, 5' }, 'increasing numbers'],
    [{ curves: true, times: '101' }, 'past the horizon'],
    [{ curves: true, times: '1', minAtRisk: '0' }, 'at risk'],
  ])('is refused with %o', (change, message) => {
    expect(() => checkPlan(toPlan({ ...rows, ...change }, 'rows'))).toThrow(message);
  });

  it.each([
    [{}, 'rows', undefined],
    [{ groupLevels: ' \n' }, 'rows', '“Group labels”'],
    [{ groupLevels: '' }, 'columns', undefined],
    [{ stratified: true }, 'rows', '“Stratum labels”'],
    [{ cox: true }, 'columns', 'one covariate'],
  ])('with %o by %s is asked for %s', (change, split, words) => {
    expect(omissionIn({ ...rows, ...change }, split)).toEqual(
      words && expect.stringContaining(words),
    );
  });

  it("is offered a round horizon above a site's last time, never that time", () => {
    expect([0, 0.3, 7, 100, 150, 999, 1022].map(horizonAbove)).toEqual([
      1, 0.5, 10, 150, 200, 1000, 1500,
    ]);
  });
});
