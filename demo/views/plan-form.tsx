import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Plan } from 'tacit-mpc/study';
import { explain } from '../failure.js';
import {
  EMPTY_DRAFT,
  isUnusual,
  omissionIn,
  toDraft,
  toPlan,
  type Draft,
} from '../session/draft.js';
import type { Session } from '../session/session.js';
import { Button, Form, Notice, TextField } from './controls.js';
import { ModelFields } from './model-fields.js';
import { controlsOf, Either, Labels, MoreOptions, Releases, type Choice } from './plan-fields.js';
import { QUESTIONS } from './steps.js';

const ANALYSES = Object.entries(QUESTIONS).map(([name, { title, about }]): Choice => [
  name === 'cox',
  title,
  about,
]);

export function PlanForm({ session, split }: { session: Session; split: Plan['split'] }): VNode {
  const { lastPlan, roles } = session.state;
  const { summary, settings } = session.dataset.state;
  const [typed, setTyped] = useState(lastPlan ? toDraft(lastPlan) : EMPTY_DRAFT);
  const [problem, setProblem] = useState<string>();
  const [unfolded, setUnfolded] = useState<boolean>();
  const byRows = split === 'rows';
  // By columns, the roles leave no choice.
  const cox = byRows
    ? (typed.cox ?? settings.noGroups ?? false)
    : [...roles.values()].includes('features');
  const draft = { ...typed, cox, stratified: typed.stratified ?? Boolean(summary?.strata) };
  const change = (change: Partial<Draft>): void => {
    setTyped((last) => ({ ...last, ...change }));
    setProblem(undefined);
  };
  const editor = { draft, byRows, change };
  const { text } = controlsOf(editor);
  const ask = (cox: boolean): void => {
    change({ cox });
    // A site's file is read with a column of groups for the one question, and without for the other.
    if (session.dataset.state.role === 'site') session.dataset.change({ noGroups: cox });
  };
  const propose = (): void => {
    const omission = omissionIn(draft, split);
    setProblem(omission);
    if (omission) return;
    try {
      session.study.propose(toPlan(draft, split));
    } catch (error) {
      setProblem(explain(error));
      // The cause may be folded away.
      if (isUnusual(draft)) setUnfolded(true);
    }
  };
  const question = QUESTIONS[cox ? 'cox' : 'logRank'];
  return (
    <Form onSubmit={propose}>
      {byRows ? (
        <Either
          legend="What do you want to know?"
          choices={ANALYSES}
          checked={cox}
          onChange={ask}
        />
      ) : (
        <p>
          <strong>{question.title}</strong> <small>{question.about}</small>
        </p>
      )}
      {cox && (
        <ModelFields
          dataset={session.dataset}
          draft={draft}
          edit={(edit) => {
            setTyped((last) => ({ ...last, covariates: edit(last.covariates) }));
            setProblem(undefined);
          }}
        />
      )}
      {byRows && (!cox || draft.stratified) && <Labels {...editor} summary={summary} />}
      {!cox && <Releases {...editor} />}
      <div class="fields">
        <TextField
          label="Unit of time (optional)"
          hint="Such as days, for the report. Every file must use the same."
          {...text('timeUnit')}
        />
      </div>
      <details
        open={unfolded ?? isUnusual(draft)}
        onToggle={({ currentTarget }) => {
          setUnfolded(currentTarget.open);
        }}
      >
        <summary>More options</summary>
        <MoreOptions {...editor} />
      </details>
      {problem && <Notice tone="bad">{problem}</Notice>}
      <div class="actions">
        <Button primary>Propose this analysis</Button>
        <span class="muted">Any party can propose. Nothing runs until all accept.</span>
      </div>
    </Form>
  );
}
