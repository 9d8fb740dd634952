import * as v from 'valibot';
import { integerOption } from '../../call.js';
import { InputError } from '../../errors.js';
import { parsePlan, type Plan } from '../plan.js';
import type { SignedStudy } from '../receipt-format.js';
import { drawJointCurves, drawOwnCurves, type OwnCurve } from './curves.js';
import { drawForest } from './forest.js';
import { curveTables, type ResultTable } from './tables.js';

/** A plot, with the words and tables that go with it. */
export interface Figure {
  readonly title: string;
  /** How to read it. */
  readonly note: string;
  /** Of joint curves: their figures, and any medians. */
  readonly points?: ResultTable;
  readonly medians?: ResultTable;
  /** An SVG document of this width, from 200 pixels and 720 by default, in which labels are text. */
  readonly draw: (width?: number) => string;
}

const widthOf = (width = 720): number =>
  integerOption('width', Number.isFinite(width) ? Math.round(width) : width, 200, 10_000);

/** The joint curves, or a Cox model's hazard ratios. Undefined if the result has neither. */
export function resultFigure({ options, result }: SignedStudy): Figure | undefined {
  if ('status' in result) {
    const { terms } = result;
    return (
      terms && {
        title: 'Hazard ratios',
        note: 'For one unit more, or against the reference level, with the other terms held fixed. Right of 1, events come sooner.',
        draw: (width) => drawForest(terms, widthOf(width)),
      }
    );
  }
  const { curves } = result;
  if (!curves) return undefined;
  const notes = [
    "All parties' data, at the agreed times only. The lines just join the dots.",
    curves.some(({ points }) => points.some(({ lower }) => lower != null)) &&
      'Bands are 95% intervals.',
    curves.some(({ median }) => median != null) && 'Diamonds are medians.',
    curves.some(({ size, points }) => size === null || points.some((p) => p.atRisk === null)) &&
      'A dash is a withheld number.',
  ];
  return {
    title: 'Joint survival curves',
    note: notes.filter(Boolean).join(' '),
    ...curveTables(curves, options.timeUnit),
    draw: (width) => drawJointCurves(curves, options, widthOf(width)),
  };
}

/** A party's own curves, from `kaplanMeier`, drawn in the manner of the joint ones of this plan. */
export function ownFigure(curves: readonly OwnCurve[], plan: Plan): Figure {
  const curve = v.object({ label: v.string(), points: v.instance(Array) });
  if (!v.safeParse(v.pipe(v.array(curve), v.nonEmpty()), curves).success) {
    const message = 'Give one or more curves as { label, points }, with the points of kaplanMeier.';
    throw new InputError('invalid_option', message);
  }
  parsePlan(plan);
  const banded = curves.length <= 2;
  return {
    title: 'Kaplan–Meier plot of your own data',
    note: `Only you see it. Crosses mark censoring${banded ? ' and the band is a 95% interval' : ''}.`,
    draw: (width) => drawOwnCurves(curves, plan, { width: widthOf(width), banded }),
  };
}
