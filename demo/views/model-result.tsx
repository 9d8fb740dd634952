import type { VNode } from 'preact';
import type { CoxResult, CoxTerm } from 'tacit-mpc';
import type { Plan } from 'tacit-mpc/study';
import { formatP } from '../format.js';
import { formatRatio, interpretTerms } from '../model-figures.js';
import { DataTable, List, Notice } from './controls.js';

const NO_MODEL = {
  diverged:
    'The fit diverged, so there are no figures. Some term has no finite hazard ratio, as when one level had no events, or a covariate orders the events perfectly. Merge rare levels, or leave a covariate out.',
  no_events:
    'There is no event among these people, so no model can be fitted. Check which value means an event.',
};

const ASSUMPTIONS = [
  'Each hazard ratio stays the same over the whole follow-up (proportional hazards). This is not tested here.',
  'For a number, every unit multiplies the hazard by the same amount, from the lowest values to the highest.',
  'People are independent of each other, and being censored says nothing about their risk.',
  'There are enough events: about ten for each term is a common rule.',
];

function termRow({ name, coefficient, standardError, hazardRatio, lower, upper, pValue }: CoxTerm) {
  if (pValue === null) return [name, 'redundant', '', '', ''];
  const [ratio, low, high] = [hazardRatio, lower, upper].map((x) => formatRatio(x ?? 1));
  const logs = [coefficient, standardError].map((x) => (x ?? 0).toPrecision(5));
  return [name, `${ratio} (${low} to ${high})`, formatP(pValue), ...logs];
}

/** A Cox model: its table, and what that does and does not say. */
export function ModelResult(props: { result: CoxResult; plan: Plan & { analysis: 'cox' } }): VNode {
  const { result, plan } = props;
  if (result.status !== 'converged') return <Notice>{NO_MODEL[result.status]}</Notice>;
  const { terms, tests } = result;
  const named = { 'Likelihood ratio': tests.likelihoodRatio, Wald: tests.wald, Score: tests.score };
  return (
    <>
      <DataTable
        caption="Hazard ratios"
        header={['Term', 'Ratio (95% interval)', 'p-value', 'Coefficient', 'SE']}
        rows={terms.map(termRow)}
      />
      <div class="stack tight">
        <h3>What it means</h3>
        <p>
          The hazard is the rate of the event among those who have not had it yet. Each ratio
          compares people who are alike in the model's other terms: above 1 the event tends to come
          sooner, and below 1 later. It does not say what causes that.
        </p>
        <List items={interpretTerms(terms, plan.covariates)} />
      </div>
      <DataTable
        caption="Tests of whether any term matters"
        header={['Test', 'Chi-square', 'Degrees of freedom', 'p-value']}
        rows={Object.entries(named).map(([name, { chiSquare, degreesOfFreedom, pValue }]) => [
          name,
          chiSquare.toFixed(4),
          degreesOfFreedom,
          formatP(pValue),
        ])}
      />
      <div class="stack tight">
        <h3>What the model assumes</h3>
        <List items={ASSUMPTIONS} />
      </div>
    </>
  );
}
