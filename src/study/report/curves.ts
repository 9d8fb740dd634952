// Survival curves, with the numbers at risk beneath.
import { tabulate } from '../../math/arrays.js';
import type { KaplanMeierPoint } from '../../survival/curves/kaplan-meier.js';
import type { GroupCurve } from '../../survival/types.js';
import type { Plan } from '../plan.js';
import { fit, LINE, rule, spaced, svg, text, widest } from './drawing.js';
import { markup, type Content, type Markup } from './markup.js';

/** Each has a contrast of 3:1 or more on both a light and a dark background. */
const COLOURS = '#1c8a91 #cf6a1d #8672d6 #4c9440 #d0568e #3f83dc #a08418 #7d8791'.split(' ');
const DASHES = ['none', '7 3', '2 3', '9 3 2 3'];
const TOP = 28;

type Point = readonly [time: number, survival: number];

/** One group, as it is drawn. */
interface Series {
  readonly label: string;
  /** Chooses the colour and the dashes. */
  readonly style: number;
  readonly line: readonly Point[];
  /** The outline of the confidence band. */
  readonly band: readonly Point[];
  /** Small shapes, each as a path from its point. */
  readonly marks: readonly { at: Point; shape: string }[];
  /** Null where it is withheld. */
  readonly atRisk?: (time: number) => number | null;
}

const DOT = 'm-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0';
const CROSS = 'm-3 0h6m-3-3v6';
const DIAMOND = 'm0-6l5 6l-5 6l-5-6z';

const colourOf = (style: number): string => COLOURS[style % COLOURS.length];

/** No two of 32 curves look the same, and neighbours differ in more than colour. */
const stroke = (style: number, path: Content): Markup =>
  markup`<path d="${path}" fill="none" stroke="${colourOf(style)}" stroke-width="2" stroke-dasharray="${DASHES[(style + Math.floor(style / COLOURS.length)) % DASHES.length]}"/>`;

/** Round times from 0 to `end`, about `count` of them. */
function roundTimes(end: number, count: number): number[] {
  const power = 10 ** Math.floor(Math.log10(end / count));
  const step = power * ([1, 2, 5].find((factor) => factor * power * count >= end) ?? 10);
  return tabulate(Math.floor(end / step) + 1, (i) => Number((i * step).toPrecision(12)));
}

function legend(all: readonly Series[], left: number, top: number, width: number) {
  const labels = all.map(({ label }) => fit(label, width - 44));
  const cell = 44 + widest(labels);
  const columns = Math.max(1, Math.floor(width / cell));
  const entries = all.map(({ style }, i) => {
    const [x, y] = [left + cell * (i % columns), top + LINE * Math.floor(i / columns)];
    return [stroke(style, markup`M${x} ${y}h22`), text(x + 28, y, labels[i], 'start')];
  });
  return { entries, bottom: top + LINE * Math.ceil(all.length / columns) };
}

/** The numbers at risk stand beneath the `agreed` times, or else beneath round ones. */
function draw(
  all: readonly Series[],
  { timeUnit }: Plan,
  width: number,
  agreed?: readonly number[],
): string {
  const counted = all.filter(({ atRisk }) => atRisk);
  const digits = widest(counted.map(({ atRisk }) => String(atRisk?.(0) ?? '')));
  const labelled = widest(counted.map(({ label }) => label)) + digits / 2 + 16;
  const [left, right] = [Math.max(48, Math.min(labelled, 0.28 * width)), width - 22];
  const bottom = TOP + Math.min(280, Math.max(180, 0.42 * width));
  const lasts = all.flatMap(({ line, marks }) => [line.at(-1), marks.at(-1)?.at]);
  const end = Math.max(...lasts.map((point) => point?.[0] ?? 0), ...(agreed ?? [])) || 1;
  const x = (time: number): number => left + (time / end) * (right - left);
  const y = (survival: number): number => bottom - survival * (bottom - TOP);
  const path = (points: readonly Point[]): Content =>
    points.map(([time, survival], i) => markup`${i ? 'L' : 'M'}${x(time)} ${y(survival)}`);

  const times = agreed && counted.length > 0 ? [0, ...agreed] : roundTimes(end, width / 70);
  const ticks = spaced(times, x, Math.max(digits, widest(times.map(String))) + 8);
  const axes = [
    text(left - 44, 8, 'Survival', 'start'),
    [0, 0.25, 0.5, 0.75, 1].map((level) => [
      rule(left, y(level), right, y(level), level ? 0.12 : 0.6),
      text(left - 8, y(level), `${100 * level}%`, 'end'),
    ]),
    ticks.map((at) => [rule(x(at), bottom, x(at), bottom + 5), text(x(at), bottom + 15, `${at}`)]),
    text((left + right) / 2, bottom + 34, timeUnit ? `Time (${timeUnit})` : 'Time'),
  ];
  const bands = all.map(
    ({ band, style }) =>
      band.length > 0 &&
      markup`<path d="${path(band)}z" fill="${colourOf(style)}" fill-opacity="0.13" stroke="${colourOf(style)}" stroke-opacity="0.25"/>`,
  );
  const lines = all.map(({ line, marks, style }) => [
    stroke(style, path(line)),
    marks.length > 0 &&
      markup`<path d="${marks.map(({ at, shape }) => [path([at]), shape])}" fill="${colourOf(style)}" stroke="${colourOf(style)}"/>`,
  ]);
  const key = legend(all, left, bottom + 58, width - left);
  const table = counted.map(({ label, atRisk }, i) => {
    const row = key.bottom + 6 + LINE * (i + 1);
    return [
      i === 0 && text(0, row - LINE, 'Number at risk', 'start', true),
      text(0, row, fit(label, left - digits / 2 - 12), 'start'),
      ticks.map((at) => text(x(at), row, String(atRisk?.(at) ?? '–'))),
    ];
  });
  const height = key.bottom + (table.length > 0 ? LINE * (table.length + 1) : 0);
  return svg(width, height, [axes, bands, lines, key.entries, table]);
}

/** Dots, since nothing is known between the agreed times. */
export function drawJointCurves(curves: readonly GroupCurve[], plan: Plan, width: number): string {
  const all = curves.map(({ group, points, size, median }, style): Series => {
    const along = (name: 'survival' | 'lower' | 'upper'): Point[] =>
      points.flatMap(({ time, [name]: value }) => (value == null ? [] : [[time, value] as const]));
    const [dots, upper] = [along('survival'), along('upper')];
    const atRisk = (at: number): number | null =>
      (at === 0 ? size : points.find(({ time }) => time === at)?.atRisk) ?? null;
    return {
      label: group,
      style,
      line: [[0, 1], ...dots],
      band: upper.length > 0 ? [[0, 1], ...upper, ...along('lower').reverse()] : [],
      marks: [
        ...dots.map((at) => ({ at, shape: DOT })),
        ...(median == null ? [] : [{ at: [median, 0.5] as const, shape: DIAMOND }]),
      ],
      ...(size !== undefined && { atRisk }),
    };
  });
  return draw(all, plan, width, curves.at(0)?.points.map(({ time }) => time) ?? []);
}

/** One group's curve, from a party's own rows. */
export interface OwnCurve {
  readonly label: string;
  readonly points: readonly KaplanMeierPoint[];
}

/** Such curves as steps, with a cross at each censoring. */
export function drawOwnCurves(
  curves: readonly OwnCurve[],
  plan: Plan,
  { width, banded }: { width: number; banded: boolean },
): string {
  const levels = 'groupLevels' in plan ? plan.groupLevels : [];
  const all = curves.map(({ label, points }): Series => {
    const steps = (name: 'survival' | 'lower' | 'upper'): Point[] =>
      points.flatMap(({ time, [name]: value }, i): Point[] => {
        const before = i > 0 ? points[i - 1][name] : 1;
        return [before, value].flatMap((level) => (level === null ? [] : [[time, level] as const]));
      });
    return {
      label,
      style: Math.max(0, levels.indexOf(label)),
      line: [[0, 1], ...steps('survival')],
      band: banded ? [...steps('upper'), ...steps('lower').reverse()] : [],
      marks: points
        .filter(({ censored }) => censored > 0)
        .map(({ time, survival }) => ({ at: [time, survival], shape: CROSS })),
      atRisk: (at) => points.find(({ time }) => time >= at)?.atRisk ?? 0,
    };
  });
  return draw(all, plan, width);
}
