// Three ordinary sessions in one page, with the buttons pressed for them.
import { createInvite, type JoinOptions } from 'tacit-mpc';
import { runStudy, safeLimits, type Plan, type Role } from 'tacit-mpc/study';
import { SAMPLES } from '../data/samples.js';
import { Store } from '../store.js';
import { pageTransport } from './page-transport.js';
import { Session } from './session.js';

const CAST: readonly (readonly [string, Role])[] = [
  ['Hospital', 'outcomes'],
  ['Registry', 'groups'],
  ['University', 'helper'],
];
/** Milliseconds that WebRTC gets, which within one page needs a fraction of one second. */
const PATIENCE = 8000;

const { minGroupSize, ...pointLimits } = safeLimits;
export const EXAMPLE_PLAN: Plan = {
  split: 'columns',
  stratified: false,
  timeUnit: 'days',
  rho: 0,
  release: {
    events: true,
    minGroupSize,
    curves: { times: [100, 200, 300, 400, 600], ...pointLimits, band: true, atRisk: true },
  },
};

/** Takes a party through the study. A failure shows in its state. */
function play(session: Session, role: Role): void {
  const { study, dataset } = session;
  const file = SAMPLES[0].files.find((file) => file.role === role);
  dataset.setRole(role);
  if (file) void dataset.openSample(file);
  const data = () => dataset.settled().then(session.data);
  runStudy(study, { role, plan: EXAMPLE_PLAN, data }).catch(() => undefined);
}

interface ExampleState {
  readonly sessions: readonly Session[];
  /** Whether the parties had to do without WebRTC. */
  readonly inPage: boolean;
}

export class Example extends Store<ExampleState> {
  constructor() {
    super({ sessions: [], inPage: false });
    this.start();
  }

  start(inPage = this.state.inPage): void {
    this.close();
    const invite = createInvite({ size: CAST.length });
    const options: Partial<JoinOptions> = inPage
      ? { transport: pageTransport() }
      : { iceServers: [], timeout: PATIENCE };
    // Someone may have saved a key under the same three names.
    const sessions = CAST.map(
      ([name]) => new Session(invite, name, { ...options, savedShares: () => [] }),
    );
    this.update({ sessions, inPage });
    for (const [index, session] of sessions.entries()) {
      const onChange = (): void => {
        if (this.state.sessions !== sessions) return;
        const { ended, room } = session.state;
        if (ended && !room && !inPage) this.start(true);
        else this.update({});
      };
      session.subscribe(onChange);
      session.dataset.subscribe(onChange);
      play(session, CAST[index][1]);
    }
  }

  close(): void {
    const { sessions } = this.state;
    this.update({ sessions: [] });
    for (const session of sessions) session.close();
  }
}
