import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { LogRankResult } from 'tacit-mpc';
import { describePlan, ownFigure, type Plan, type Receipt } from 'tacit-mpc/study';
import type { OwnCurve } from '../data/reading.js';
import { interpret } from '../figures.js';
import { formatChiSquare, formatCount, formatDate, formatP, listOf, plural } from '../format.js';
import type { Outcome } from '../session/session.js';
import { Chart } from './chart.js';
import { DataTable, Notice } from './controls.js';
import { Downloads } from './downloads.js';
import { ModelResult } from './model-result.js';

function Statistic({ result }: { result: LogRankResult }): VNode {
  return (
    <dl class="statistic">
      <div>
        <dt>Chi-square</dt>
        <dd>{formatChiSquare(result.chiSquare)}</dd>
      </div>
      <div>
        <dt>Degrees of freedom</dt>
        <dd>{result.degreesOfFreedom}</dd>
      </div>
      <div>
        <dt>p-value</dt>
        <dd>{formatP(result.pValue)}</dd>
      </div>
    </dl>
  );
}

function Figure({ receipt }: { receipt: Receipt }): VNode | null {
  const figure = useMemo(() => receipt.figure(), [receipt]);
  if (!figure) return null;
  const { points, medians } = figure;
  return (
    <div class="stack tight">
      <Chart {...figure} file={points ? 'joint-curves' : 'hazard-ratios'} />
      {medians && <DataTable {...medians} />}
      {points && (
        <details>
          <summary>The curves as a table</summary>
          <DataTable {...points} />
        </details>
      )}
    </div>
  );
}

function OwnCurves({ curves, plan }: { curves: readonly OwnCurve[]; plan: Plan }): VNode {
  const figure = useMemo(() => ownFigure(curves, plan), [curves, plan]);
  return <Chart {...figure} file="own-curves" />;
}

function Events({
  result: { events, hazardRatio: ratio },
}: {
  result: LogRankResult;
}): VNode | null {
  if (!events) return null;
  const rows = events.map(({ group, observed, expected }) => [
    group,
    observed,
    expected.toFixed(2),
  ]);
  return (
    <>
      <DataTable caption="Events by group" header={['Group', 'Observed', 'Expected']} rows={rows} />
      {ratio && (
        <p>
          The hazard ratio of <bdi>{ratio.group}</bdi> to <bdi>{ratio.reference}</bdi> is{' '}
          <strong>{ratio.estimate.toPrecision(3)}</strong> (95% interval{' '}
          {ratio.lower.toPrecision(3)} to {ratio.upper.toPrecision(3)}), estimated from these
          counts.
        </p>
      )}
    </>
  );
}

/** An owner sees the matches beside its own records, and so notices ids that are spelled otherwise. */
export function Matches({
  matched,
  records,
}: {
  matched?: number;
  records?: number;
}): VNode | null {
  if (matched === undefined) return null;
  return (
    <p>
      The lists have <strong>{plural(matched, 'id')}</strong> in common, and only those people were
      analysed.
      {records !== undefined &&
        ` That is ${formatCount(matched)} of your ${plural(records, 'record')}.`}
      {matched < (records ?? 0) && ' If you expected more, check that the ids are spelled alike.'}
    </p>
  );
}

/** What all parties share, and beside it any curves of the party's own. */
export function Findings({
  receipt,
  own = [],
  records,
}: {
  receipt: Receipt;
  own?: readonly OwnCurve[];
  records?: number;
}): VNode {
  const { result, options } = receipt.study;
  // A receipt's plan and figures are always of one analysis.
  if ('status' in result || options.analysis) {
    return (
      <>
        <small>{describePlan(options).summary}</small>
        <Matches matched={result.matched} records={records} />
        <Figure receipt={receipt} />
        {'status' in result && options.analysis && <ModelResult result={result} plan={options} />}
      </>
    );
  }
  return (
    <>
      <Statistic result={result} />
      <p>{interpret(result)}</p>
      <Matches matched={result.matched} records={records} />
      <small>{describePlan(options).summary}</small>
      {result.withheld && (
        <Notice>
          A group has fewer than {options.release.minGroupSize} people, so the{' '}
          {listOf(result.withheld)} are withheld, as agreed.
        </Notice>
      )}
      {(result.curves ?? own.length > 0) && (
        <div class="charts">
          <Figure receipt={receipt} />
          {own.length > 0 && <OwnCurves curves={own} plan={options} />}
        </div>
      )}
      <Events result={result} />
    </>
  );
}

export function Result({
  outcome: { receipt, adjusted, ownCurves, records },
}: {
  outcome: Outcome;
}): VNode {
  return (
    <>
      <Findings receipt={receipt} own={ownCurves} records={records} />
      {adjusted && (
        <Notice>
          {adjusted.roundedUp > 0 &&
            `In ${plural(adjusted.roundedUp, 'record')} of yours, the time was rounded up to the grid. `}
          {adjusted.pastHorizon > 0 &&
            `In ${plural(adjusted.pastHorizon, 'record')} of yours, the time was censored at the horizon.`}
        </Notice>
      )}
      <div class="stack tight apart">
        <h3>Take it with you</h3>
        <p class="muted">Nothing is stored: the result is gone when you leave this page.</p>
        <Downloads receipt={receipt} />
      </div>
    </>
  );
}

export function EarlierResults({ outcomes }: { outcomes: readonly Outcome[] }): VNode | null {
  if (outcomes.length === 0) return null;
  return (
    <section class="card stack" aria-label="Earlier results">
      <h2>Earlier results</h2>
      {outcomes.map((outcome) => {
        const { date, result } = outcome.receipt.study;
        return (
          <details key={date}>
            <summary>
              {formatDate(date)}:{' '}
              {'status' in result ? 'Cox regression' : `p-value ${formatP(result.pValue)}`}
            </summary>
            <div class="stack">
              <Result outcome={outcome} />
            </div>
          </details>
        );
      })}
    </section>
  );
}
