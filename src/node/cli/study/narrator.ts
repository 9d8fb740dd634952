// Tells the user of `tacit study` what happens, on standard error.
import { printable } from '../../../net/link/log.js';
import { describeRole } from '../../../study/roles.js';
import type { StudyState } from '../../../study/state.js';
import type { Study } from '../../../study/study.js';
import { listOf } from '../../../study/words.js';
import { planText } from '../plan-file.js';
import { ProgressLine } from '../progress.js';
import { describeRoom, describeRoute, note } from '../terminal.js';

/** What a party is waiting for, when that is up to other people. */
function waitingFor(state: StudyState): string | undefined {
  const { room, step, run, ended, confirmed, choseKey, roles, split, proposal, accepted } = state;
  if (!room || run || ended || !confirmed.includes(room.name)) return undefined;
  const those = (done: Iterable<string>, action: string): string | undefined => {
    const names = new Set([...done, room.name]);
    const late = room.parties.filter((name) => !names.has(name));
    return late.length > 0 ? `Waiting for ${listOf(late)} to ${action}.` : undefined;
  };
  if (step === 'connect') return those(confirmed, 'confirm the safety code');
  if (choseKey) return those(choseKey, 'choose a key');
  if (step !== 'agree') return undefined;
  if (proposal) return accepted ? those(proposal.accepted, 'accept') : undefined;
  if (split) return 'Waiting for a proposal.';
  return (
    those(roles.keys(), 'choose a role') ??
    'The roles do not fit yet. Waiting for a party to change its own.'
  );
}

/** What has changed in the network. */
function networkNews(state: StudyState, before: StudyState): string[] {
  const news = [...state.links.values()].flatMap((link) => {
    const was = before.links.get(link.peer);
    const name = `"${link.peer}"`;
    if (!was || state.ended || link.state === 'closed') return [];
    if (link.state === 'down') {
      return was.state === 'up' ? `${name} is reconnecting. Waiting for up to five minutes.` : [];
    }
    if (was.state === 'down') return `${name} is back, ${describeRoute(link)}.`;
    return was.route === link.route ? [] : `The link to ${name} now goes ${describeRoute(link)}.`;
  });
  if (state.relayProblem === before.relayProblem) return news;
  if (state.relayProblem) return [`${state.relayProblem.message} Still trying.`, ...news];
  // Joining anew also forgets the problem.
  return before.ended ? news : ['The relay is back.', ...news];
}

export class Narrator {
  readonly progress = new ProgressLine();
  #timer: NodeJS.Timeout | undefined;
  #waiting: string | undefined;
  #shownPlan: unknown;

  readonly tell = (text: string): void => {
    this.progress.clear();
    note(text);
  };

  /** Follows a study until `stop`. */
  follow(study: Study): void {
    let before = study.state;
    study.onChange(() => {
      const { state } = study;
      this.#describe(state, before);
      before = state;
    });
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.progress.clear();
  }

  #describe(state: StudyState, before: StudyState): void {
    const { room, key, run, proposal, declinedBy } = state;
    if (room && room !== before.room) this.tell(describeRoom(room));
    for (const line of networkNews(state, before)) this.tell(printable(line));
    if (key && key !== before.key)
      this.tell(`The ${key.keyLength}-bit key ${key.id.slice(0, 16)} is ready.`);
    if (proposal && key && proposal.plan !== this.#shownPlan) {
      this.#shownPlan = proposal.plan;
      const cast = listOf(
        [...proposal.roles].map(([name, role]) => `${name} ${describeRole(role)}`),
      );
      this.tell(
        `\n${printable(`${cast}.`)}\n${printable(proposal.by)} proposes: ${planText(proposal.plan, state)}`,
      );
    }
    if (declinedBy !== undefined && before.proposal)
      this.tell(printable(`${declinedBy} declined the proposal.`));
    for (const { message } of state.warnings.slice(before.warnings.length))
      this.tell(printable(`Warning: ${message}`));
    if (run) this.progress.update(run.progress);
    else if (before.run) this.progress.clear();

    const waiting = waitingFor(state);
    if (waiting === this.#waiting) return;
    this.#waiting = waiting;
    clearTimeout(this.#timer);
    // Among commands most waits are over at once, and not worth a line.
    if (waiting) this.#timer = setTimeout(this.tell, 1000, printable(waiting)).unref();
  }
}
