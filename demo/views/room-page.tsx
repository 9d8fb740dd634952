import type { ComponentChildren, VNode } from 'preact';
import { inspectInvite } from 'tacit-mpc';
import { stepOf, type Session } from '../session/session.js';
import { useStore } from '../store.js';
import { AgreeStep } from './agree-step.js';
import { Commitments } from './commitments.js';
import { ConnectStep } from './connect-step.js';
import { Button, Heading, Notice } from './controls.js';
import { flowsOf } from './flows.js';
import { KeyStep, KeySummary } from './key-step.js';
import { NetworkNotice } from './network-notice.js';
import { Parties, WhatLeaves } from './parties.js';
import { RunProgress } from './progress.js';
import { EarlierResults, Result } from './result.js';
import { STEPS } from './steps.js';

function Step(props: {
  number: number;
  at: number;
  done?: boolean;
  children: ComponentChildren;
}): VNode {
  const { number, at, done = number < at } = props;
  const { title, about } = STEPS[number - 1];
  const current = number === at;
  return (
    <section
      class={`card stack step ${current ? 'current' : done ? 'done' : 'ahead'}`}
      aria-label={title}
    >
      <Heading level={2} current={current}>
        <span class={done ? 'marker done' : 'marker'} aria-hidden="true">
          {done ? '✓' : number}
        </span>{' '}
        {title}
        {done && <span class="unseen"> (done)</span>}
      </Heading>
      {current && !done && <p class="muted">{about}</p>}
      {number <= at && props.children}
    </section>
  );
}

function Ended({ session, onRename }: { session: Session; onRename: () => void }): VNode {
  const { ended, room, finished } = session.state;
  return (
    <Notice tone={finished ? 'info' : 'bad'}>
      <p>
        <strong>{ended}</strong> {finished && 'Your result is complete. '}
        {room &&
          'To go on, everyone reconnects, and whoever left opens the same link again. Your file stays loaded.'}
      </p>
      <div class="actions">
        <Button primary={!finished} onClick={() => void session.study.join()}>
          {room ? 'Reconnect' : 'Try again'}
        </Button>
        {!room && <Button onClick={onRename}>Change my name</Button>}
      </div>
    </Notice>
  );
}

export function RoomPage({ session, onRename }: { session: Session; onRename: () => void }): VNode {
  const state = useStore(session);
  const { role } = useStore(session.dataset);
  const { room, proposal, run, outcomes, finished, failure, ended } = state;
  const at = stepOf(state);
  const outcome = finished ? outcomes[0] : undefined;
  const hasRelay = inspectInvite(session.invite).relay !== undefined;
  /** A step's controls or, once the room is gone, the way on. */
  const live = (controls: ComponentChildren): ComponentChildren =>
    ended ? (
      <Ended session={session} onRename={onRename} />
    ) : (
      <>
        <NetworkNotice session={session} />
        {failure && <Notice tone="bad">{failure}</Notice>}
        {run ? <RunProgress session={session} /> : controls}
      </>
    );
  return (
    <div class="room">
      <h1>
        Study room{' '}
        <span class="muted">
          for <bdi>{session.name}</bdi>
        </span>
      </h1>
      <div class="stack">
        {state.warnings.map(({ message }) => (
          <Notice tone="bad">{message}</Notice>
        ))}
        <Step number={1} at={at}>
          {at === 1 ? (
            live(<ConnectStep session={session} hasRelay={hasRelay} />)
          ) : (
            <p>
              All {session.size} parties confirmed the safety code <code>{room?.safetyCode}</code>.
            </p>
          )}
        </Step>
        <Step number={2} at={at}>
          {at === 2 ? live(<KeyStep session={session} />) : <KeySummary session={session} />}
        </Step>
        <Step number={3} at={at}>
          {at === 3 ? (
            live(<AgreeStep session={session} />)
          ) : (
            <Commitments sealed={run?.commitments} receipt={outcome?.receipt} />
          )}
        </Step>
        <Step number={4} at={at} done={finished}>
          {outcome && <Result outcome={outcome} />}
          {live(
            <div class="actions apart">
              <Button
                onClick={() => {
                  session.analyseAgain();
                }}
              >
                Run another analysis
              </Button>
              <span class="muted" role="status">
                {proposal ? `${proposal.by} has proposed one.` : 'It uses the same room and key.'}
              </span>
            </div>,
          )}
        </Step>
        <EarlierResults outcomes={outcomes.slice(finished ? 1 : 0)} />
      </div>
      <div class="stack side">
        <section class="card stack">
          <h2>Who is here</h2>
          <Parties session={session} />
        </section>
        <section class="card stack">
          <h2>Privacy in step {at}</h2>
          <WhatLeaves
            flows={flowsOf(at, role, run?.plan ?? outcome?.receipt.study.options, {
              relay: hasRelay,
              relayed: [...state.links.values()].some(({ route }) => route === 'relay'),
              ice: Boolean(session.options.iceServers?.length),
            })}
          />
        </section>
      </div>
    </div>
  );
}
