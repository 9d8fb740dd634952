// What a program without types may pass by mistake.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createInvite } from '../net/room/invite.js';
import { extractCovariates, guessHeadings, readTable } from '../tables/index.js';
import * as study from './index.js';

const plan = { split: 'columns', stratified: false, rho: 0, release: { events: false } };
const model = { analysis: 'cox', split: 'rows', covariates: ['age'], ties: 'efron' };
const table = await readTable(Buffer.from('id,time,event\na,1,1\nb,2,0\n'), { name: 'a.csv' });
const points = [{ time: 1, survival: 0, lower: null, upper: null, atRisk: 1, censored: 0 }];
const figure = study.ownFigure([{ label: 'a', points }], plan);

test.each([
  ['"stratified" is missing', () => study.describePlan({ split: 'columns' })],
  ['"ties" is missing', () => study.describePlan({ ...model, ties: undefined })],
  ['"match" must be', () => study.describePlan({ ...plan, match: 'overlapp' })],
  ['A plan is a JSON object', () => study.readRecords(table, 'outcomes', {}, JSON.stringify(plan))],
  ['For a log-rank test, leave it out', () => study.checkPlan({ ...model, analysis: 'logrank' })],
  [
    'levels.0" must be string',
    () => study.checkPlan({ ...model, covariates: [{ name: 'a', levels: [1, 2] }] }),
  ],
  ['one or more', () => study.checkPlan({ ...model, covariates: [] })],
  ['A plan is a JSON object', () => study.ownFigure([{ label: 'a', points }])],
])('a plan is refused with: %s', (words, slip) => {
  const message = expect.stringContaining(words);
  expect(slip).toThrow(expect.objectContaining({ code: 'invalid_plan', message }));
});

test.each([
  ['does not take "sites"', () => study.readRecords(table, 'sites')],
  ['A helper has no records', () => study.readRecords(table, 'helper')],
  ['The plan comes after the options', () => study.readRecords(table, 'outcomes', plan)],
  ['does not take "outcome"', () => study.describeRole('outcome')],
  ['"size"', () => study.describeTrust(['a', 'b', 'c'])],
  ['{ label, points }', () => study.ownFigure([points], plan)],
  ['{ label, points }', () => study.ownFigure([], plan)],
  ['"width"', () => figure.draw('600')],
  ['"width"', () => figure.draw(0)],
  ['{ name }', () => new study.Study(createInvite({ size: 3 }))],
  ['does not take "strata"', () => guessHeadings(table, 'strata')],
  ['{ covariates }', () => extractCovariates(table, 'features')],
])('an argument is refused with: %s', (words, slip) => {
  const message = expect.stringContaining(words);
  expect(slip).toThrow(expect.objectContaining({ code: 'invalid_option', message }));
});

test('a good receipt that is given as bytes is not called a bad one', async () => {
  const bytes = readFileSync(new URL('fixtures/receipt-v1.json', import.meta.url));
  await expect(study.Receipt.verify(bytes)).rejects.toThrow("as its file's text");
});

test('an id to leave out that no row has is reported', () => {
  const { notes } = study.readRecords(table, 'outcomes', { leaveOut: ['ids.txt'] });
  expect(notes).toEqual([expect.stringContaining('found no row for 1 id of those to leave out')]);
});
