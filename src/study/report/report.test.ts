import { readFileSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { kaplanMeier } from '../../survival/curves/kaplan-meier.js';
import { checkPlan, describePlan, ownFigure, Receipt } from '../index.js';
import { resultFigure } from './figure.js';
import { writeReport } from './report.js';
import { canonical } from '../receipt-format.js';

const text = readFileSync(new URL('../fixtures/receipt-v1.json', import.meta.url), 'utf8');
const { study: old, private: own } = JSON.parse(text);
const report = (changes) => writeReport({ ...old, ...changes }, 'f');
const decode = (html) => html.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const words = (html) => decode(html.replace(/(<[^>]*>|\s)+/g, ' '));

const curvePlan = { times: [10, 20], minAtRisk: 10, minEvents: 5 };
const plan = {
  split: 'columns',
  stratified: false,
  timeUnit: 'weeks',
  rho: 0,
  release: { events: false, curves: { ...curvePlan, band: true, atRisk: true, medians: true } },
};
const curve = (group, median) => ({
  group,
  size: 77,
  median,
  points: [
    { time: 10, survival: 0.75, lower: 0.61, upper: 0.92, atRisk: 41 },
    { time: 20, survival: null, lower: null, upper: null, atRisk: null },
  ],
});
const statistic = { chiSquare: 4, degreesOfFreedom: 1, pValue: 0.0455 };
const logRank = (label) => ({
  options: plan,
  result: { ...statistic, curves: [curve(label, 14.5), curve('b', null)] },
});
const term = {
  coefficient: 0.7,
  standardError: 0.2,
  hazardRatio: 2,
  lower: 1.4,
  upper: 3,
  pValue: 0.01,
};
const cox = (name, figures = term) => ({
  options: { analysis: 'cox', split: 'rows', covariates: [name], ties: 'breslow' },
  result: {
    status: 'converged',
    steps: 4,
    terms: [{ name, ...figures }],
    tests: { likelihoodRatio: statistic, wald: statistic, score: statistic },
  },
});

test('a private copy gives the report of the shared one, with the fingerprint of what was signed', async () => {
  const receipt = await Receipt.verify(text);
  const html = receipt.reportText();
  expect(html).toBe((await Receipt.verify(receipt.sharedText())).reportText());
  expect(html).not.toContain(own.salt);
  const signed = canonical({ format: 'tacit-study-receipt', version: 1, study: old });
  expect(html).toContain(createHash('sha256').update(signed).digest('hex'));
  for (const item of describePlan(old.options).revealed) expect(words(html)).toContain(item);
});

test('the curves come with their numbers at risk, band and medians, in the unit of the plan', () => {
  const shown = words(report(logRank('a')));
  expect(shown).toContain('Median (weeks) a 77 14.5 b 77 not reached, or withheld');
  expect(shown).toContain('0 10 20 Time (weeks) a b Number at risk a 77 41 – b 77 41 –');
  expect(shown).toContain('a 10 41 0.7500 0.6100 to 0.9200 a 20 withheld withheld –');
});

describe('the methods', () => {
  const rows = { split: 'rows', groupLevels: ['a', 'b'], rho: 0, release: { events: false } };
  const methods = (changes) => /Methods(.*)What was revealed/.exec(words(report(changes)))[1];
  test.each([
    [plan, /same people.*Greenwood.*median.*Paillier/, /stratif|rounded up|G-rho/],
    [{ ...plan, match: 'overlap', stratified: true }, /31 people on every.*stratified/, /Paillier/],
    [
      { ...plan, release: { events: false, curves: curvePlan } },
      /Kaplan–Meier/,
      /Greenwood|median/,
    ],
    [{ ...rows, rho: 1 }, /G-rho test with rho = 1/, /rounded|Paillier|Kaplan|linked/],
    [{ ...rows, horizon: 90, step: 7 }, /multiples of 7.*censored at 90/, /Paillier/],
  ])('say what ran, and no more (%#)', (options, said, unsaid) => {
    const paragraph = methods({ options, result: { ...logRank('a').result, matched: 31 } });
    expect(paragraph).toMatch(said);
    expect(paragraph).not.toMatch(unsaid);
  });

  test('do not describe curves that were withheld, and the results say why', () => {
    const options = { ...plan, release: { ...plan.release, minGroupSize: 12 } };
    const withheld = { options, result: { ...statistic, withheld: ['curves'] } };
    expect(methods(withheld)).not.toContain('Kaplan');
    expect(report(withheld)).toContain('fewer than 12 people, so the curves were withheld');
  });
});

test('a Cox model has its table and figure, or the reason that it has none', () => {
  expect(words(report(cox('age')))).toMatch(/age 2.000 \(1.400 to 3.000\) 0.0100.*Breslow's/);
  const diverged = report({ ...cox('age'), result: { status: 'diverged', steps: 9 } });
  expect(diverged).toContain('The fit diverged');
  expect(diverged).not.toContain('<svg');
});

test.each([logRank, cox])('names and labels stay text, and nothing is loaded (%#)', (study) => {
  const label = `</text></pre><img src=x>"'&\u0000\u202e`;
  const roster = old.roster.map((party, i) => ({ ...party, name: label + i }));
  const [html, plain] = [report({ ...study(label), roster }), report(study('a '.repeat(14)))];
  expect(html.match(/<\/?\w+/g)).toEqual(plain.match(/<\/?\w+/g));
  expect(decode(html)).toContain(`</text></pre><img src=x>"'&\ufffd\ufffd`);
  expect(plain).not.toMatch(/src=|href=|url\(|@import|<script/);
});

test('extreme and empty results are drawn within bounds', () => {
  const far = { ...term, hazardRatio: 1e300, lower: 0, upper: Number.MAX_VALUE };
  const none = Object.fromEntries(Object.keys(term).map((name) => [name, null]));
  const atZero = { group: 'a', points: [{ time: 0, survival: null }] };
  const studies = [cox('a', far), cox('a', none), { options: plan, result: { curves: [atZero] } }];
  for (const study of studies) {
    for (const width of [240, 720]) {
      expect(resultFigure(study).draw(width)).not.toMatch(/NaN|Infinity|[MLH]-?\d{4}/);
    }
  }
});

test("a party's own curves have the numbers at risk beneath round times", () => {
  const { points } = kaplanMeier([1, 2, 2, 3, 4].map((time) => ({ time, event: time !== 3 })));
  expect(words(ownFigure([{ label: 'mine', points }], plan).draw(400))).toContain(
    '0 1 2 3 4 Time (weeks) mine Number at risk mine 5 5 4 2 1',
  );
});

test('a plan says what the three releases tell, and takes only a short unit', () => {
  const { summary, revealed, cautions } = describePlan(checkPlan(plan));
  expect(summary).toContain('Times are in weeks');
  expect(revealed.join()).toMatch(/confidence interval.*number at risk.*median/);
  expect(cautions.join()).toMatch(/one person's event.*that person's group.*censored/);
  for (const timeUnit of ['', 'days. Nothing is revealed', 'x'.repeat(25)]) {
    expect(() => checkPlan({ ...plan, timeUnit })).toThrow(/unit of time/);
    expect(() => checkPlan({ ...cox('a').options, timeUnit })).toThrow(/unit of time/);
  }
});
