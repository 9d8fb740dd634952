// One accepted analysis, from the commitments to the signed receipt.
import { bytesToHex } from '@noble/hashes/utils.js';
import * as v from 'valibot';
import type { CallOptions } from '../call.js';
import * as field from '../codec/fields.js';
import { InputError, ProtocolError } from '../errors.js';
import type { DistributedPaillier } from '../keygen/distributed-paillier.js';
import { agree } from '../net/pool/agree.js';
import type { Pool } from '../net/pool/pool.js';
import { runProtocol } from '../net/pool/protocol.js';
import type { Room } from '../net/room/options.js';
import { exchangeCommitments } from '../schemes/commit-reveal.js';
import { CommitmentScheme } from '../schemes/commitment.js';
import type { LogRankResult } from '../survival/types.js';
import type { Proposal } from './board.js';
import type { StudyRecord } from './method.js';
import { methodOf, type Plan } from './plan.js';
import {
  COMMITMENT_NAME,
  signedBytes,
  studySchema,
  toHex,
  VERSION,
  writeReceipt,
  type PrivatePart,
  type SignedStudy,
} from './receipt-format.js';
import { Receipt } from './receipt.js';
import type { OwnerRole } from './roles.js';

/** What an owner brings to one analysis. */
export interface StudyData {
  /** The file, which the owner commits to. */
  readonly bytes: Uint8Array;
  /** What was read from it for this plan, as {@link readRecords} gives it. */
  readonly records: readonly StudyRecord[];
  /** The file's name, for the owner's private copy of the receipt. */
  readonly file: string;
  /** For the same: how the file was read, as any JSON object. */
  readonly reading?: Readonly<Record<string, unknown>>;
}

/** A finished analysis. */
export interface StudyResult {
  /** It holds the figures, as `receipt.study.result`. */
  readonly receipt: Receipt;
  /** How many records this party brought, to set beside the result's `matched`. */
  readonly records?: number;
  /** What a time grid did to this party's own records. No one else is told. */
  readonly adjusted?: LogRankResult['adjusted'];
}

const readingSchema = v.pipe(v.record(v.string(), v.unknown()), v.stringifyJson());

/** Returns an owner's data after checking that it suits the plan. */
export function checkData(plan: Plan, role: OwnerRole, data: StudyData | undefined): StudyData {
  const shape = v.object({
    bytes: v.instance(Uint8Array),
    records: v.instance(Array),
    file: v.string(),
  });
  if (!data || !v.safeParse(shape, data).success) {
    const message = `In the role "${role}", a party must give its data as a function that returns { bytes, records, file }.`;
    throw new InputError('invalid_option', message);
  }
  // It is written only once the analysis has run, when a fault would cost everyone the receipt.
  if (!v.safeParse(readingSchema, data.reading ?? {}).success) {
    throw new InputError('invalid_option', 'The "reading" of the data must be a JSON object.');
  }
  methodOf(plan).checkRecords(role, data.records);
  return data;
}

interface AnalysisOptions extends Required<CallOptions> {
  readonly room: Room;
  readonly key: DistributedPaillier;
  readonly proposal: Proposal;
  /** Undefined for a helper. */
  readonly data: StudyData | undefined;
  /** Told each owner's commitment, in hexadecimal, before the test starts. */
  readonly onCommitted: (commitments: ReadonlyMap<string, string>) => void;
}

/** The library's own commitment receipt holds the salt. */
const saltSchema = v.pipe(v.string(), v.parseJson(), v.object({ salt: v.string() }));

/** Whether two results are the same but for the last digits, in which browsers' `Math` differs. */
export function nearlyEqual(a: unknown, b: unknown): boolean {
  if (typeof a === 'number' && typeof b === 'number') {
    return Math.abs(a - b) <= 1e-9 * Math.abs(a) + 1e-300;
  }
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const [first, second] = [a, b].map((value) => new Map<string, unknown>(Object.entries(value)));
  return [...first.keys(), ...second.keys()].every((k) => nearlyEqual(first.get(k), second.get(k)));
}

/** Collective. All must sign the same digits, so they take the first party's once checked. */
async function settleWording(
  scope: Pool,
  result: SignedStudy['result'],
): Promise<Pick<SignedStudy, 'date' | 'result'>> {
  const [first] = scope.parties;
  if (scope.name === first) {
    const wording = { date: new Date().toISOString(), result };
    await scope.broadcast(wording, { id: 'wording' });
    return wording;
  }
  const schema = v.pick(studySchema, ['date', 'result']);
  const wording = await scope.recv(first, { id: 'wording', schema });
  if (nearlyEqual(result, wording.result)) return wording;
  const message = `${first} reports a different result, so no receipt was signed. Run it again.`;
  throw new ProtocolError('bad_message', first, message);
}

/** Collective. Every party signs the study, and checks the whole receipt. */
async function sign(
  scope: Pool,
  room: Room,
  study: SignedStudy,
  own?: PrivatePart,
): Promise<Receipt> {
  const signature = room.identity.sign(signedBytes({ version: VERSION, study }));
  const schema = field.bytes({ length: 64 });
  await scope.broadcast(signature, { id: 'signature' });
  const heard = await scope.recvAll({ id: 'signature', schema });
  const signatures = room.parties.map((party) => bytesToHex(heard.get(party) ?? signature));
  return Receipt.verify(writeReceipt({ version: VERSION, study, signatures, private: own }));
}

/** Collective. Commits, runs the analysis, opens the commitments and signs the receipt. */
export function analyse(options: AnalysisOptions): Promise<StudyResult> {
  const { room, key, proposal, data, onProgress } = options;
  const { plan, roles } = proposal;
  const roleOf = (party: string) => roles.get(party) ?? 'helper';
  return runProtocol(room, 'analysis', { signal: options.signal }, async (scope, signal) => {
    onProgress({ stage: 'commit', done: 0, total: 1 });
    await agree(scope, { plan, roles });
    const scheme = new CommitmentScheme(key, { name: COMMITMENT_NAME });
    const round = await exchangeCommitments(scope, scheme, data?.bytes, { signal });
    const committed = [...round.commitments].map(([party, c]) => [party, toHex(c.value)] as const);
    options.onCommitted(new Map(committed));

    const part = { role: roleOf(room.name), records: data?.records, key, signal, onProgress };
    const { result, ...own } = await methodOf(plan).run(scope, part);

    onProgress({ stage: 'open', done: 0, total: 1 });
    const openings = await round.revealDigests({ signal });
    const study = {
      roomId: room.roomId,
      roster: room.members.map(({ name, publicKey }) => ({ name, publicKey, role: roleOf(name) })),
      key: { id: key.id, n: toHex(key.publicKey.n), threshold: key.threshold },
      options: plan,
      commitments: committed.map(([party, value]) => ({
        party,
        value,
        digest: toHex(openings.get(party)?.message ?? 0n),
        witness: toHex(openings.get(party)?.witness ?? 0n),
      })),
      ...(await settleWording(scope, result)),
    };
    const secret = data && {
      party: room.name,
      salt: v.parse(saltSchema, round.receipt).salt,
      file: data.file,
      reading: data.reading ?? {},
    };
    return {
      receipt: await sign(scope, room, study, secret),
      records: data?.records.length,
      ...own,
    };
  });
}
