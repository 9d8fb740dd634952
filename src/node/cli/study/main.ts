import { InputError, PeerLostError } from '../../../errors.js';
import { printable } from '../../../net/link/log.js';
import { inspectInvite } from '../../../net/room/invite.js';
import type { StudyResult } from '../../../study/analysis.js';
import { runStudy, type RunStudyOptions } from '../../../study/script.js';
import { Study } from '../../../study/study.js';
import { Questions, SAFETY_QUESTION } from '../ask.js';
import { readInvite, readJoinOptions } from '../environment.js';
import { withFlags } from '../flags.js';
import { defaultName, PATIENCE } from '../party.js';
import { loadPlan } from '../plan-file.js';
import { describeOwnRows, describeStudy } from '../result.js';
import { interruptible, print, printJson, usageError } from '../terminal.js';
import type { StudyFlags } from './flags.js';
import { checkReceiptPath, KeyFile, saveReceipt } from './keeping.js';
import { Narrator } from './narrator.js';
import { openOwner, type Owner } from './owner.js';

type Tell = (text: string) => void;

/** The choices of a party whose user is asked. */
function asking(
  questions: Questions,
  owner: Owner | undefined,
  tell: Tell,
): Pick<RunStudyOptions, 'confirm' | 'decide'> {
  const ask = async (question: string, signal: AbortSignal): Promise<boolean> => {
    const answer = await questions.ask(question, signal);
    if (answer !== undefined || signal.aborted) return answer === true;
    throw usageError(
      'Standard input has ended, so no one can answer. To ask nothing, give --plan or, as a helper, --any-plan.',
    );
  };
  return {
    confirm: (_, signal) => ask(SAFETY_QUESTION, signal),
    decide({ plan }, signal) {
      try {
        owner?.data(plan);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        tell(printable(`This party's file does not suit that plan. ${error.message}`));
        return false;
      }
      return ask('Accept this plan and run it?', signal);
    },
  };
}

/** Helps with one analysis after another, until the others have left with a result. */
async function help(
  study: Study,
  script: RunStudyOptions,
  finish: (result: StudyResult) => void,
  tell: Tell,
): Promise<void> {
  for (let done = false; ;) {
    const outcome = await runStudy(study, script).catch((error: unknown) => error as Error);
    if (!(outcome instanceof Error)) {
      finish(outcome);
      done = true;
      continue;
    }
    const { room, ended, failure, step } = study.state;
    if (script.signal?.aborted || !room) throw outcome;
    if (ended && outcome === ended && done) return;
    // People in pages may try again, or reconnect. Commands do neither.
    const { parties, scripts } = study.board;
    if (parties.every((party) => scripts.get(party))) throw outcome;
    if (!ended && (outcome !== failure || step === 'key')) throw outcome;
    done = false;
    tell(printable(outcome.message));
    if (!ended) continue;
    if (!(ended instanceof PeerLostError)) throw ended;
    tell('Waiting for the parties to reconnect.');
    void study.join();
  }
}

/** `tacit study`. */
export async function study(flags: StudyFlags): Promise<void> {
  const env = withFlags(process.env, flags);
  const invite = readInvite(env);
  const { name, timeout, messageTimeout = PATIENCE, ...options } = readJoinOptions(env);
  const plan = flags.plan === undefined ? undefined : loadPlan(flags.plan);
  const passphrase = env.TACIT_PASSPHRASE || undefined;
  checkReceiptPath(flags.receipt);
  const [narrator, questions] = [new Narrator(), new Questions()];
  const { tell, progress } = narrator;
  const onProgress = progress.update;

  await interruptible(async (signal) => {
    const owner = await openOwner(flags, { signal, onProgress }, tell);
    owner?.data(plan);
    const role = owner?.role ?? 'helper';
    const { size } = inspectInvite(invite);
    const keyFile =
      flags.keyFile === undefined ? undefined : await KeyFile.open(flags.keyFile, passphrase, size);
    const party = new Study(invite, {
      ...options,
      name: name ?? defaultName(role),
      timeout: timeout ?? (flags.anyPlan ? Infinity : PATIENCE),
      messageTimeout,
      onProgress,
      savedShares: () => keyFile?.shares ?? [],
    });
    narrator.follow(party);
    const kept = keyFile?.follow(party, tell);

    const finish = ({ receipt, adjusted, records }: StudyResult): void => {
      progress.clear();
      if (flags.json) printJson({ ...receipt.study.result, adjusted });
      else print(describeStudy(receipt.study));
      if (owner)
        describeOwnRows(owner.path, { ...receipt.study.result, adjusted, records }).forEach(tell);
      tell(saveReceipt(receipt, flags.receipt));
    };
    const choices = plan
      ? { plan }
      : flags.anyPlan
        ? { decide: () => true }
        : asking(questions, owner, tell);
    const script: RunStudyOptions = { ...choices, role, data: owner?.data, passphrase, signal };
    try {
      if (flags.anyPlan) await help(party, script, finish, tell);
      else finish(await runStudy(party, script));
    } finally {
      await Promise.all([party.close(), kept?.()]);
    }
  }).finally(() => {
    narrator.stop();
    questions.close();
  });
}
