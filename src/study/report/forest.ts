// The hazard ratios of a Cox model, each with its interval, on a scale of logarithms.
import type { CoxTerm } from '../../survival/cox/types.js';
import { fit, LINE, rule, spaced, svg, text, widest } from './drawing.js';
import { markup } from './markup.js';
import { withInterval } from './numbers.js';

/** The axis reaches no further from 1 than this factor. An interval that does ends in an arrow. */
const REACH = 1000;
const TICKS = [1.1, 1.25, 1.5, 2, 3, 5, 10, 20, 50, 100, 1000];
const SMALL_TICKS = [0.9, 0.8, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001];
const COLOUR = '#1c8a91';

export function drawForest(terms: readonly CoxTerm[], width: number): string {
  const figures = terms.map(({ hazardRatio, lower, upper }) =>
    hazardRatio === null ? 'redundant' : withInterval(hazardRatio, lower ?? 0, upper ?? 0),
  );
  // Where it is narrow, a term's words go above its line, and not on either side.
  const isNarrow = width < 560;
  const room = isNarrow
    ? width - widest(figures) - 8
    : Math.min(widest(terms.map(({ name }) => name)), 0.3 * width);
  const [left, right] = isNarrow ? [18, width - 18] : [room + 24, width - widest(figures) - 16];
  const ends = terms.flatMap(({ lower, upper }) => [lower ?? 1, upper ?? 1]);
  const within = (ratio: number): number => Math.min(REACH, Math.max(1 / REACH, ratio));
  const [low, high] = [within(0.9 * Math.min(0.98, ...ends)), within(1.11 * Math.max(1, ...ends))];
  const x = (ratio: number): number =>
    left + ((right - left) * Math.log(within(ratio) / low)) / Math.log(high / low);

  const step = isNarrow ? 2 * LINE : 1.4 * LINE;
  const bottom = step * terms.length + 8;
  const rows = terms.map(({ name, hazardRatio, lower, upper }, i) => {
    const middle = step * (i + 1) - 10;
    const words = isNarrow ? middle - 16 : middle;
    const [from, to] = [lower ?? 1, upper ?? 1];
    return [
      text(0, words, fit(name, room), 'start'),
      text(width, words, figures[i], 'end'),
      hazardRatio !== null &&
        markup`<path d="M${x(from)} ${middle}${from < low && 'm6-4l-6 4l6 4m-6-4'}H${x(to)}${to > high && 'm-6-4l6 4l-6 4'}" fill="none" stroke="${COLOUR}" stroke-width="2"/><path d="M${x(hazardRatio) - 4} ${middle - 4}h8v8h-8z" fill="${COLOUR}"/>`,
    ];
  });
  const outwards = (ticks: number[], sign: number): number[] =>
    spaced([1, ...ticks.filter((at) => at >= low && at <= high)], (at) => sign * x(at), 40);
  const ticks = [...outwards(TICKS, 1), ...outwards(SMALL_TICKS, -1).slice(1)];
  return svg(width, bottom + 46, [
    isNarrow
      ? terms.map((_, i) => rule(x(1), step * (i + 1) - 17, x(1), step * (i + 1) - 3, 0.3))
      : rule(x(1), 0, x(1), bottom, 0.3),
    rule(left, bottom, right, bottom),
    ticks.map((at) => [rule(x(at), bottom, x(at), bottom + 5), text(x(at), bottom + 15, `${at}`)]),
    text((left + right) / 2, bottom + 34, 'Hazard ratio (95% interval)'),
    rows,
  ]);
}
