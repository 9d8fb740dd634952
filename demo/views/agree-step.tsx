import type { VNode } from 'preact';
import { describePlan, describeRole, type Proposal, type Role } from 'tacit-mpc/study';
import { listOf } from '../format.js';
import type { Session } from '../session/session.js';
import { Button, List, Notice } from './controls.js';
import { DataPicker } from './data-picker.js';
import { PlanForm } from './plan-form.js';

const ROLES: readonly (readonly [Role, string, string])[] = [
  ['outcomes', 'Outcomes', 'I have ids, times and events. Others know more of the same people.'],
  ['groups', 'Groups', 'I have their ids and groups, to ask whether the groups differ.'],
  ['features', 'Covariates', 'I have their ids and other facts, to ask which factors matter.'],
  ['site', 'Site', 'I have whole records of my own people, as other sites have of theirs.'],
  ['helper', 'Helper', 'I have no data, and take part so that secrets can be shared.'],
];

function RolePicker({ session }: { session: Session }): VNode {
  return (
    <fieldset class="choices">
      <legend>What do you bring?</legend>
      {ROLES.map(([role, title, about]) => (
        <label>
          <input
            type="radio"
            name="role"
            checked={session.dataset.state.role === role}
            onChange={() => {
              session.chooseRole(role);
            }}
          />
          <span>
            <strong>{title}</strong> <small>{about}</small>
          </span>
        </label>
      ))}
    </fieldset>
  );
}

function RolesPending({ session }: { session: Session }): VNode {
  const pending = session.others([...session.state.roles.keys()]);
  if (pending.length > 0) {
    return (
      <p class="waiting" role="status">
        Waiting for {listOf(pending)} to choose a role.
      </p>
    );
  }
  return (
    <Notice tone="bad">
      The roles do not fit. Either one party brings outcomes, and one brings groups or some bring
      covariates; or two or more are sites. Everyone else is a helper.
    </Notice>
  );
}

function Consent({ session, proposal }: { session: Session; proposal: Proposal }): VNode {
  const { accepted } = session.state;
  const { plan, by, roles } = proposal;
  const pending = session.others([...proposal.accepted]);
  const { summary, revealed, cautions } = describePlan(plan, session.state);
  const { ready, leftOut, state } = session.dataset;
  return (
    <div class="stack consent" role="group" aria-label="The proposal">
      <p role="status">
        <strong>{by === session.name ? 'You propose' : `${by} proposes`}:</strong> {summary}
      </p>
      <p>{listOf([...roles].map(([name, role]) => `${name} ${describeRole(role)}`))}.</p>
      {leftOut && (
        <Notice>
          This model has none of your covariates yet. Press “Decline or change” to add yours to it.
          If your file has one of them under another name, choose its column above.
        </Notice>
      )}
      <h4>Every party will learn</h4>
      <List items={revealed} />
      <h4>Bear in mind</h4>
      <List items={cautions} />
      <div class="actions">
        {!accepted && (
          <Button
            primary
            disabled={!ready}
            onClick={() => {
              session.accept(proposal);
            }}
          >
            Accept and run
          </Button>
        )}
        <Button
          onClick={() => {
            session.study.decline(proposal);
          }}
        >
          Decline or change
        </Button>
        <span class={accepted ? 'waiting' : 'muted'} role="status">
          {accepted && `Waiting for ${listOf(pending)} to accept.`}
          {!ready &&
            !state.busy &&
            !leftOut &&
            (state.problem
              ? 'First settle the problem with your file, above.'
              : 'First choose your file, above.')}
        </span>
      </div>
    </div>
  );
}

export function AgreeStep({ session }: { session: Session }): VNode {
  const { proposal, declinedBy, split, accepted } = session.state;
  const { role } = session.dataset.state;
  return (
    <>
      <fieldset class="stack" aria-label="Your role and data" disabled={accepted}>
        <RolePicker session={session} />
        {role && role !== 'helper' && <DataPicker dataset={session.dataset} role={role} />}
      </fieldset>
      {role && (
        <div class="stack apart">
          <h3>The analysis</h3>
          {proposal && <Consent session={session} proposal={proposal} />}
          {!proposal && declinedBy && <Notice>{declinedBy} declined the last proposal.</Notice>}
          {!proposal && split && <PlanForm session={session} split={split} />}
          {!split && <RolesPending session={session} />}
        </div>
      )}
    </>
  );
}
