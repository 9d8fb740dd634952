import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { createInvite } from 'tacit-mpc';
import { describeTrust } from 'tacit-mpc/study';
import type { Config } from '../config.js';
import { SAMPLES, sampleUrl } from '../data/samples.js';
import { listOf, plural } from '../format.js';
import { watchOpenRooms, type OpenRoom } from '../session/open-rooms.js';
import { Button, Form, List, Notice, Select, TextField } from './controls.js';
import { SavedKeys } from './saved-keys.js';
import { QUESTIONS, STEPS } from './steps.js';

interface Props {
  readonly config: Config;
  readonly onEnter: (invite: string, name: string) => void;
}

const SIZES = ['3', '4', '5', '6', '7', '8', '9'];

function OpenRooms(): VNode {
  const [rooms, setRooms] = useState<OpenRoom[]>([]);
  useLayoutEffect(() => watchOpenRooms(setRooms), []);
  return (
    <>
      {rooms.map(({ invite, present, free }) => (
        <Notice key={invite} tone="good">
          <p>
            {listOf(present)} {present.length === 1 ? 'is' : 'are'} waiting in a room that is open
            in another tab. It has {plural(free, 'free seat')}.
          </p>
          <a class="button primary" href={`#${invite}`}>
            Join that room
          </a>
        </Notice>
      ))}
    </>
  );
}

function StartRoom({ config, onEnter }: Props): VNode {
  const [name, setName] = useState('');
  const [size, setSize] = useState(SIZES[0]);
  const start = (): void => {
    onEnter(createInvite({ size: Number(size), relay: config.relay }), name.trim());
  };
  return (
    <Form onSubmit={start}>
      <div class="fields">
        <TextField
          label="Your name"
          hint="Such as Hospital. The others see it."
          value={name}
          onChange={setName}
          required
        />
        <Select
          label="Parties"
          hint={describeTrust(Number(size))}
          value={size}
          onChange={setSize}
          options={SIZES}
        />
      </div>
      {config.problem && <Notice tone="bad">{config.problem}</Notice>}
      {!config.relay && (
        <Notice>This site has no relay, so only tabs of this browser can join your room.</Notice>
      )}
      <div class="actions">
        <Button>Start a room</Button>
      </div>
    </Form>
  );
}

export function HomePage(props: Props): VNode {
  return (
    <div class="stack wide">
      <OpenRooms />
      <div class="hero">
        <h1>Compare survival across organisations, without sharing a row</h1>
        <p>
          Each party opens this page with its own file. Together they get the answer that the pooled
          data would give, and no party or server sees another's rows.
        </p>
        <div class="pair">
          {Object.values(QUESTIONS).map(({ title, about }) => (
            <p class="question">
              <strong>{title}</strong> <span class="muted">{about}</span>
            </p>
          ))}
        </div>
      </div>
      <div class="pair">
        <section class="card stack">
          <h2>See it work</h2>
          <p>
            Three parties run side by side in this tab, with the real protocol and a real 2048-bit
            key. They ask whether survival with lung cancer differs by sex.
          </p>
          <List
            items={[
              'A hospital knows how long 228 people lived.',
              'A registry knows their sex.',
              'A university has no data, and only helps.',
            ]}
          />
          <div class="actions">
            <a class="button primary" href="#example">
              Run the example
            </a>
          </div>
        </section>
        <section class="card stack">
          <h2>Run your own study</h2>
          <p>
            Start a room and send its link to the others. Two data owners need a third as helper.
          </p>
          <StartRoom {...props} />
        </section>
      </div>
      <section class="stack">
        <h2>How it goes</h2>
        <ol class="overview">
          {STEPS.map(({ title, about }, index) => (
            <li>
              <h3>
                <span class="marker">{index + 1}</span> {title}
              </h3>
              <p class="muted">{about}</p>
            </li>
          ))}
        </ol>
      </section>
      <SavedKeys />
      <section class="stack">
        <h2>Sample files</h2>
        <div class="pair samples">
          {SAMPLES.map(({ credit, files }) => (
            <div class="stack tight">
              <p class="muted">{credit}</p>
              <p class="links">
                {files.map((file) => (
                  <a href={sampleUrl(file)} download>
                    {file.name}
                  </a>
                ))}
              </p>
            </div>
          ))}
        </div>
        <small>
          From the R package survival, by Terry Therneau and others. The ids and the division into
          sites are invented.
        </small>
      </section>
    </div>
  );
}
