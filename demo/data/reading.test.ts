import { readTable } from 'tacit-mpc/tables';
import { expect, it } from 'vitest';
import { extract, ownCurves } from './reading.js';

const read = (text) => readTable(new TextEncoder().encode(text), { name: 'site.csv' });
const table = await read(
  'id,time,event,group,ward\n1,2.5,1,b,x\n2,4,0,a,y\n3,11,1,b,\n4,6,1,a,x\n',
);
const common = { rho: 0, release: { events: false } };
const grid = { split: 'rows', horizon: 10, step: 2, groupLevels: ['a', 'b'], ...common };

it('tells a site, before it accepts, what the proposed grid would change', () => {
  const { summary } = extract(table, 'site', { columns: {} }, grid);
  expect(summary).toMatchObject({
    records: 4,
    events: 3,
    times: { max: 11 },
    groups: [{ label: 'a' }, { label: 'b' }],
  });
  expect(summary.notes).toEqual([
    expect.stringMatching(/1 record.*censored/),
    expect.stringMatching(/1 record.*rounded up/),
  ]);
});

it('uses a stratum column only for a plan that is stratified', () => {
  const settings = { columns: { stratum: 'ward' }, dropIncomplete: true };
  const plan = (stratified) => ({ split: 'columns', stratified, ...common });
  const plain = extract(table, 'outcomes', settings, plan(false));
  expect(plain.rows.map(({ stratum }) => stratum)).toEqual(Array(4).fill(undefined));
  expect(plain.summary.notes).toEqual([expect.stringContaining('would not be used')]);
  const { rows, summary } = extract(table, 'outcomes', settings, plan(true));
  expect([rows.map(({ stratum }) => stratum), summary.droppedIds]).toEqual([
    ['x', 'y', 'x'],
    ['3'],
  ]);
  expect(() => extract(table, 'outcomes', { columns: {} }, plan(true))).toThrow('stratum column');
});

it('refuses groups that cannot be compared, before any other party waits for them', async () => {
  const lines = Array.from({ length: 33 }, (_, id) => `${id},g${id}`);
  const many = await read(`id,group\n${lines.join('\n')}`);
  expect(() => extract(many, 'groups', { columns: {} })).toThrow('33 different values');
  expect(extract(many, 'groups', { columns: {}, leaveOut: ['7'] }).summary.groups).toHaveLength(32);
  expect(() => extract(table, 'groups', { columns: {}, leaveOut: ['1', '3'] })).toThrow(
    '1 different value',
  );
});

it('draws one curve for each group that a party knows, and none without outcomes', () => {
  const curves = (role) =>
    ownCurves(extract(table, role, { columns: {} }).rows).map(({ label, points }) => [
      label,
      points.map(({ survival }) => survival),
    ]);
  expect(curves('site')).toEqual([
    ['a', [1, 0]],
    ['b', [0.5, 0]],
  ]);
  expect(curves('outcomes')).toEqual([['All your records', [0.75, 0.75, 0.375, 0]]]);
  expect(curves('groups')).toEqual([]);
});

it('thins a long curve, and keeps its end', () => {
  const [{ points }] = ownCurves(
    Array.from({ length: 5003 }, (_, time) => ({ time, event: true })),
  );
  expect(points.length).toBeLessThanOrEqual(1000);
  expect(points.at(-1)).toMatchObject({ time: 5002, survival: 0 });
});
